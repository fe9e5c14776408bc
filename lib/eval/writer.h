/*
 * From vectors across points to the caller's rows, a cache line at a time. For kernel sources
 * alone.
 *
 * Streaming stores need whole, aligned lines. Rows of any length share their alignment if they are
 * a line's worth of rows apart, so such rows go in one vector.
 */
#ifndef PBI_WRITER_H
#define PBI_WRITER_H

#include "base/memory.h"
#include "eval/sweep.h"

typedef struct pbi_writer {
    pbi_vec *stage; /* a column: new functions start here, and those pending lie before */
    int pending;
    int head;   /* the elements before the first whole line */
    char *next; /* where the next element of lane 0 goes */
    size_t gap; /* the bytes from one lane's row to the next's */
    int n_lanes;
    bool streams;
} pbi_writer;

PBI_INLINE size_t pbi_element_size(bool as_floats)
{
    return as_floats ? sizeof(float) : sizeof(double);
}

PBI_INLINE int pbi_line_length(bool as_floats)
{
    return (int)(PBI_CACHE_LINE / pbi_element_size(as_floats));
}

/* `column` is the address of point 0's first element, and rows are `row_length` elements apart. */
PBI_INLINE pbi_writer pbi_writer_of(pbi_vec *stage, void *column, size_t row_length,
                                    pbi_lane_points points, bool as_floats)
{
    const size_t element = pbi_element_size(as_floats);
    char *next = (char *)column + (points.count > 0 ? points.first : 0) * row_length * element;
    const bool streams = points.spacing > 1;
    return (pbi_writer){.stage = stage,
                        .head = streams ? (int)(-(uintptr_t)next % PBI_CACHE_LINE / element) : 0,
                        .next = next,
                        .gap = points.spacing * row_length * element,
                        .n_lanes = points.count,
                        .streams = streams};
}

/* One line of each lane, as bits: lines[lane][piece]. */
PBI_INLINE void pbi_gather_lines(const pbi_vec *stage, bool as_floats,
                                 pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES])
{
    PBI_UNROLL
    for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
        pbi_vec first[PBI_LANES];
        pbi_vec second[PBI_LANES];
        pbi_transpose_lanes(stage + (piece << as_floats) * PBI_LANES * PBI_COLUMNS, PBI_COLUMNS,
                            first);
        if (as_floats) {
            pbi_transpose_lanes(stage + (2 * piece + 1) * PBI_LANES * PBI_COLUMNS, PBI_COLUMNS,
                                second);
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
                                                     int count, bool as_floats)
{
    pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
    if (as_floats) {
        pbi_gather_lines(stage, true, lines);
    } else {
        pbi_gather_lines(stage, false, lines);
    }
    const size_t bytes = (size_t)count * pbi_element_size(as_floats);
    for (int lane = 0; lane < writer->n_lanes; lane++) {
        pbi_store_start(writer->next + lane * writer->gap, lines[lane], bytes);
    }
    writer->next += bytes;
}

PBI_INLINE void pbi_write_lines(pbi_writer *writer, const pbi_vec *stage, int n_lines,
                                bool as_floats, bool streams)
{
    char *next = writer->next;
    const size_t gap = writer->gap;
    for (int line = 0; line < n_lines; line++) {
        pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
        pbi_gather_lines(stage + line * pbi_line_length(as_floats) * PBI_COLUMNS, as_floats, lines);
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            PBI_UNROLL
            for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
                char *to = next + lane * gap + piece * sizeof(pbi_vec);
                if (streams) {
                    pbi_stream(to, lines[lane][piece]);
                } else {
                    if (piece == 0) {
                        PBI_PREFETCH((uintptr_t)to + 2 * PBI_CACHE_LINE, PBI_TO_FIRST_LEVEL);
                    }
                    memcpy(to, &lines[lane][piece], sizeof(pbi_vec));
                }
            }
        }
        next += PBI_CACHE_LINE;
    }
    writer->next = next;
}

/* Takes `count` more functions from the stage, and writes the lines that they complete. */
PBI_INLINE void pbi_writer_add(pbi_writer *writer, int count, bool as_floats)
{
    const int line = pbi_line_length(as_floats);
    pbi_vec *stage = writer->stage;
    const pbi_vec *from = stage - writer->pending * PBI_COLUMNS;
    int left = writer->pending + count;
    if (writer->head > 0 && left >= line) {
        pbi_write_part(writer, from, writer->head, as_floats);
        from += writer->head * PBI_COLUMNS;
        left -= writer->head;
        writer->head = 0;
    }
    const int n_lines = (int)((unsigned)left / line);
    if (writer->streams) {
        pbi_write_lines(writer, from, n_lines, as_floats, true);
    } else if (writer->n_lanes == PBI_LANES) {
        pbi_write_lines(writer, from, n_lines, as_floats, false);
    } else {
        for (int i = 0; i < n_lines; i++) {
            pbi_write_part(writer, from + i * line * PBI_COLUMNS, line, as_floats);
        }
    }
    writer->pending = left - n_lines * line;
    for (int i = -writer->pending; i < 0; i++) {
        stage[i * PBI_COLUMNS] = stage[(i + count) * PBI_COLUMNS];
    }
}

PBI_INLINE void pbi_writer_finish(pbi_writer *writer, bool as_floats)
{
    pbi_write_part(writer, writer->stage - writer->pending * PBI_COLUMNS, writer->pending,
                   as_floats);
}

#endif
