/*
 * Transposes the kernels' results into the caller's rows. For kernel sources alone.
 *
 * A kernel computes one function at a time, as a vector with a point in each lane, but the caller
 * wants all functions of one point in a row. So the vectors wait in a buffer, the stage, until
 * there are enough to fill a cache line of each row. On the stage a function has one or more
 * columns: its values at that many vectors of points, or the PBI_GRADIENT_COLUMNS of one vector.
 *
 * Writing a large output is limited by the memory's bandwidth, so its cache lines are prefetched at
 * an even pace. The kernel prefetches the rows of the first lanes, the lower ones, while it
 * computes. The writers prefetch those of the other lanes while they write.
 */
#ifndef PBI_ROWS_H
#define PBI_ROWS_H

#include "eval/gradient.h"
#include "eval/kernels.h"
#include "eval/schedule.h"

/* Writes one column of the stage to the rows of its points. */
typedef struct pbi_writer {
    char *next;  /* where the next element of lane 0 goes */
    size_t gap;  /* the bytes from one lane's row to the next's */
    size_t lead; /* the bytes from a line to the one that is prefetched */
    int n_lanes;
} pbi_writer;

typedef struct pbi_rows {
    pbi_vec *stage; /* new functions go here; `pending` older ones lie before it */
    int n_columns;
    int n_writers;
    int pending;
    bool as_floats;
    pbi_writer writers[PBI_GRADIENT_COLUMNS];
    uintptr_t lower_rows[PBI_GRADIENT_COLUMNS * PBI_LANES / 2]; /* where prefetching starts */
} pbi_rows;

/*
 * The kernel's place in prefetching. It takes the rows of the lower lanes in turn, and starts as
 * {0}.
 */
typedef struct pbi_fetcher {
    size_t row;
    size_t along;
} pbi_fetcher;

/*
 * Takes the stage: room for under PBI_LEAST_READY waiting functions, one more degree, and a spare.
 */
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
