/*
 * From vectors across points to the caller's rows, a cache line's worth at a time. For kernel
 * sources alone. Functions wait on a stage, `spacing` vectors apart.
 */
#ifndef PBI_WRITER_H
#define PBI_WRITER_H

#include "base/memory.h"
#include "eval/directions.h"

typedef struct pbi_writer {
    pbi_vec *stage; /* new functions start here, and those pending lie before */
    int pending;
    int n_lanes;
    char *next; /* where the next element of lane 0 goes */
    size_t gap; /* the bytes from one lane's row to the next's */
} pbi_writer;

PBI_INLINE size_t pbi_element_size(bool as_floats)
{
    return as_floats ? sizeof(float) : sizeof(double);
}

PBI_INLINE int pbi_line_length(bool as_floats)
{
    return (int)(PBI_CACHE_LINE / pbi_element_size(as_floats));
}

/* Room for `count` functions, with a line before them for what is pending and one to read after. */
static inline void *pbi_reserve_stage(pbi_arena *arena, size_t count, int spacing)
{
    const size_t line = (size_t)pbi_line_length(true);
    pbi_vec *stage = pbi_arena_take(arena, (count + 2 * line) * spacing, sizeof *stage);
    return stage == NULL ? NULL : stage + line * spacing;
}

/* `column` is the address of point 0's first element, and rows are `row_length` elements apart. */
PBI_INLINE pbi_writer pbi_writer_of(pbi_vec *stage, void *column, size_t row_length,
                                    pbi_lane_points points, bool as_floats)
{
    const size_t gap = row_length * pbi_element_size(as_floats);
    return (pbi_writer){.stage = stage,
                        .n_lanes = points.count,
                        .next = (char *)column + (points.count > 0 ? points.first : 0) * gap,
                        .gap = gap};
}

/* One line of each lane, as bits: lines[lane][piece]. */
PBI_INLINE void pbi_gather_lines(const pbi_vec *stage, int spacing, bool as_floats,
                                 pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES])
{
    PBI_UNROLL
    for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
        pbi_vec first[PBI_LANES];
        pbi_vec second[PBI_LANES];
        pbi_transpose_lanes(stage + (piece << as_floats) * PBI_LANES * spacing, spacing, first);
        if (as_floats) {
            pbi_transpose_lanes(stage + (2 * piece + 1) * PBI_LANES * spacing, spacing, second);
        }
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            lines[lane][piece] =
                as_floats ? pbi_pack_floats(first[lane], second[lane]) : first[lane];
        }
    }
}

/* At most a line, for any number of lanes. It may read a whole line of the stage. */
static __attribute__((noinline)) void pbi_write_part(pbi_writer *writer, const pbi_vec *stage,
                                                     int count, int spacing, bool as_floats)
{
    pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
    if (as_floats) {
        pbi_gather_lines(stage, spacing, true, lines);
    } else {
        pbi_gather_lines(stage, spacing, false, lines);
    }
    const size_t bytes = (size_t)count * pbi_element_size(as_floats);
    for (int lane = 0; lane < writer->n_lanes; lane++) {
        pbi_store_start(writer->next + lane * writer->gap, lines[lane], bytes);
    }
    writer->next += bytes;
}

PBI_INLINE void pbi_write_lines(pbi_writer *writer, const pbi_vec *stage, int n_lines, int spacing,
                                bool as_floats)
{
    char *next = writer->next;
    const size_t gap = writer->gap;
    for (int line = 0; line < n_lines; line++) {
        pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
        pbi_gather_lines(stage + line * pbi_line_length(as_floats) * spacing, spacing, as_floats,
                         lines);
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            char *to = next + lane * gap;
            PBI_PREFETCH((uintptr_t)to + 2 * PBI_CACHE_LINE, PBI_TO_FIRST_LEVEL);
            PBI_UNROLL
            for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
                memcpy(to + piece * sizeof(pbi_vec), &lines[lane][piece], sizeof(pbi_vec));
            }
        }
        next += PBI_CACHE_LINE;
    }
    writer->next = next;
}

/* Takes `count` more functions from the stage, and writes the lines that they complete. */
PBI_INLINE void pbi_writer_add(pbi_writer *writer, int count, int spacing, bool as_floats)
{
    const int line = pbi_line_length(as_floats);
    pbi_vec *stage = writer->stage;
    const pbi_vec *from = stage - writer->pending * spacing;
    const int left = writer->pending + count;
    const int n_lines = (int)((unsigned)left / line);
    if (writer->n_lanes == PBI_LANES) {
        pbi_write_lines(writer, from, n_lines, spacing, as_floats);
    } else {
        for (int i = 0; i < n_lines; i++) {
            pbi_write_part(writer, from + i * line * spacing, line, spacing, as_floats);
        }
    }
    writer->pending = left - n_lines * line;
    for (int i = -writer->pending; i < 0; i++) {
        stage[i * spacing] = stage[(i + count) * spacing];
    }
}

PBI_INLINE void pbi_writer_finish(pbi_writer *writer, int spacing, bool as_floats)
{
    pbi_write_part(writer, writer->stage - writer->pending * spacing, writer->pending, spacing,
                   as_floats);
}

#endif
