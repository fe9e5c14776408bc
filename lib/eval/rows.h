/*
 * From vectors across points to the caller's rows. For kernel sources alone.
 *
 * Functions wait on a stage until they fill whole cache lines. There each has one or more columns:
 * the values at that many vectors of points, or the PBI_GRADIENT_COLUMNS of one vector.
 *
 * A large output is limited by memory, which must work all the while. So the kernel prefetches the
 * rows of the lower lanes as it computes, and the writers those of the others.
 */
#ifndef PBI_ROWS_H
#define PBI_ROWS_H

#include "eval/gradient.h"
#include "eval/kernels.h"
#include "eval/schedule.h"

/* Of one column. */
typedef struct pbi_writer {
    char *next;  /* where the next element of lane 0 goes */
    size_t gap;  /* the bytes from one lane's row to the next's */
    size_t lead; /* the bytes from a line to the one that is prefetched */
    int n_lanes;
} pbi_writer;

typedef struct pbi_rows {
    pbi_vec *stage; /* new functions start here, and those pending lie before */
    int n_columns;
    int n_writers;
    int pending;
    bool as_floats;
    pbi_writer writers[PBI_GRADIENT_COLUMNS];
    uintptr_t lower_rows[PBI_GRADIENT_COLUMNS * PBI_LANES / 2]; /* where prefetching starts */
} pbi_rows;

/* Walks along the rows of the lower lanes, one after another. It starts as {0}. */
typedef struct pbi_fetcher {
    size_t row;
    size_t along;
} pbi_fetcher;

/* The stage has room for fewer than PBI_LEAST_READY functions, a degree, and one past that. */
void PBI_KERNEL(pbi_reserve_rows)(pbi_rows *rows, pbi_arena *arena, const pbi_eval_job *job,
                                  int n_columns);

/* `points` has an entry for each column of values, or one for gradients. */
void PBI_KERNEL(pbi_start_rows)(pbi_rows *rows, const pbi_eval_job *job,
                                const pbi_lane_points *points);

/* Takes `count` more functions from the stage, and writes the lines that they complete. */
void PBI_KERNEL(pbi_add_to_rows)(pbi_rows *rows, int count);

void PBI_KERNEL(pbi_finish_rows)(pbi_rows *rows);

/* The lanes whose rows the kernel prefetches. */
PBI_INLINE int pbi_lower_lanes(int n_columns)
{
    return n_columns == 1 ? PBI_LANES - PBI_LANES / 4 : PBI_LANES / 2;
}

/* With several columns: prefetches as many bytes as one function fills in the lower lanes. */
PBI_INLINE void pbi_fetch(const pbi_rows *rows, int n_columns, pbi_fetcher *ahead)
{
    const size_t n_rows = (size_t)n_columns * pbi_lower_lanes(n_columns);
    const uintptr_t address = rows->lower_rows[ahead->row] + ahead->along;
    PBI_UNROLL
    for (size_t at = 0; at < n_rows; at += PBI_LINE_DOUBLES) {
        PBI_PREFETCH(address + at * sizeof(double), PBI_TO_SECOND_LEVEL);
    }
    if (__builtin_expect(++ahead->row == n_rows, false)) {
        ahead->row = 0;
        ahead->along += n_rows * pbi_element_size(rows->as_floats);
    }
}

#endif
