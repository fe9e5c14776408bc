/* Transposes staged functions into the caller's rows, a cache line at a time. */
#include "eval/rows.h"

enum {
    NEAR_BYTES = 96 << 10, /* rows of points that can wait in the cache beside the present ones */
    KERNEL_LEAD = 4 * PBI_CACHE_LINE,
    WRITER_LEAD = 8 * PBI_CACHE_LINE
};

PBI_INLINE int line_length(bool as_floats)
{
    return (int)(PBI_CACHE_LINE / pbi_element_size(as_floats));
}

void PBI_KERNEL(pbi_reserve_rows)(pbi_rows *rows, pbi_arena *arena, const pbi_eval_job *job,
                                  int n_columns)
{
    /* A line before the functions is for those pending, and one after them may be read. */
    const size_t line = (size_t)line_length(true) * (size_t)n_columns;
    const size_t most = (PBI_LEAST_READY + 2 * (size_t)job->basis->max_degree + 1) * n_columns;
    pbi_vec *stage = pbi_arena_take(arena, line + most + line, sizeof *stage);
    rows->stage = stage == NULL ? NULL : stage + line;
    rows->n_columns = n_columns;
    rows->n_writers = n_columns - (job->values == NULL);
    rows->as_floats = job->as_floats;
}

void PBI_KERNEL(pbi_start_rows)(pbi_rows *rows, const pbi_eval_job *job,
                                const pbi_lane_points *points)
{
    const bool gradients = job->gradients != NULL;
    const size_t row_bytes = job->basis->size * pbi_element_size(job->as_floats);
    /*
     * Short rows are prefetched a whole tile of points ahead, and long ones a few lines ahead of
     * the writers.
     */
    const bool fetches_next =
        rows->n_columns == 1 || (size_t)rows->n_columns * PBI_LANES * row_bytes <= NEAR_BYTES;
    /* The last tile has no next one, so it prefetches its own rows. */
    const size_t at_once = (size_t)(gradients ? 1 : rows->n_columns) * PBI_LANES;
    const size_t n_points = points[0].first + at_once < job->n_points ? at_once : 0;
    const int n_lower = pbi_lower_lanes(rows->n_columns);
    for (int c = 0; c < rows->n_columns; c++) {
        const int column = c < rows->n_writers ? c : 0;
        const bool is_gradient = gradients && column < 3;
        const pbi_lane_points at = points[gradients ? 0 : column];
        const size_t gap = is_gradient ? 3 * row_bytes : row_bytes;
        char *first = is_gradient ? (char *)job->gradients + column * row_bytes : job->values;
        first += at.count > 0 ? at.first * gap : 0;
        rows->writers[c] =
            (pbi_writer){first, gap, fetches_next ? n_points * gap : WRITER_LEAD, at.count};
        for (int lane = 0; lane < n_lower; lane++) {
            rows->lower_rows[c * n_lower + lane] =
                (uintptr_t)first + lane * gap + (fetches_next ? n_points * gap : KERNEL_LEAD);
        }
    }
    rows->pending = 0;
}

/* One line of each lane, as bits: lines[lane][piece]. */
PBI_INLINE void gather_lines(const pbi_vec *stage, int n_columns, bool as_floats,
                             pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES])
{
    PBI_UNROLL
    for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
        pbi_vec first[PBI_LANES];
        pbi_vec second[PBI_LANES];
        pbi_transpose_lanes(stage + (piece << as_floats) * PBI_LANES * n_columns, n_columns, first);
        if (as_floats) {
            pbi_transpose_lanes(stage + (2 * piece + 1) * PBI_LANES * n_columns, n_columns, second);
        }
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            lines[lane][piece] =
                as_floats ? pbi_pack_floats(first[lane], second[lane]) : first[lane];
        }
    }
}

/* At most a line, for any number of lanes. It may read a whole line of the stage. */
static __attribute__((noinline)) void write_partial_line(const pbi_rows *rows, pbi_writer *writer,
                                                         const pbi_vec *stage, int count)
{
    pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
    if (rows->as_floats) {
        gather_lines(stage, rows->n_columns, true, lines);
    } else {
        gather_lines(stage, rows->n_columns, false, lines);
    }
    const size_t bytes = (size_t)count * pbi_element_size(rows->as_floats);
    for (int lane = 0; lane < writer->n_lanes; lane++) {
        pbi_store_start(writer->next + lane * writer->gap, lines[lane], bytes);
    }
    writer->next += bytes;
}

PBI_INLINE void write_lines(pbi_writer *writer, const pbi_vec *stage, const pbi_vec *end,
                            int n_columns, bool as_floats)
{
    char *next = writer->next;
    const size_t gap = writer->gap;
    const size_t lead = writer->lead;
    for (; stage != end; stage += line_length(as_floats) * n_columns, next += PBI_CACHE_LINE) {
        pbi_vec lines[PBI_LANES][PBI_LINE_DOUBLES / PBI_LANES];
        gather_lines(stage, n_columns, as_floats, lines);
        char *to = next;
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            to += lane > 0 ? gap : 0;
            PBI_OPAQUE(to);
            PBI_PREFETCH((uintptr_t)to + 2 * PBI_CACHE_LINE, PBI_TO_FIRST_LEVEL);
            if (lane >= pbi_lower_lanes(n_columns)) {
                PBI_PREFETCH((uintptr_t)to + lead, PBI_TO_SECOND_LEVEL);
            }
            PBI_UNROLL
            for (int piece = 0; piece < PBI_LINE_DOUBLES / PBI_LANES; piece++) {
                pbi_store(to + piece * sizeof(pbi_vec), lines[lane][piece]);
            }
        }
    }
    writer->next = next;
}

PBI_INLINE void add_functions(pbi_rows *rows, int count, int n_columns, bool as_floats)
{
    const unsigned line = (unsigned)line_length(as_floats);
    const unsigned left = (unsigned)(rows->pending + count);
    pbi_vec *stage = rows->stage;
    const pbi_vec *first = stage - rows->pending * n_columns;
    const pbi_vec *end = first + left / line * line * n_columns;
    for (int c = 0; c < (n_columns == 1 ? 1 : rows->n_writers); c++) {
        if (rows->writers[c].n_lanes == PBI_LANES) {
            write_lines(&rows->writers[c], first + c, end + c, n_columns, as_floats);
            continue;
        }
        for (const pbi_vec *from = first; from != end; from += line * n_columns) {
            write_partial_line(rows, &rows->writers[c], from + c, (int)line);
        }
    }
    rows->pending = (int)(left % line);
    for (pbi_vec *to = stage - rows->pending * n_columns; to != stage; to++) {
        *to = pbi_keep(*end++);
    }
}

void PBI_KERNEL(pbi_add_to_rows)(pbi_rows *rows, int count)
{
    if (rows->n_columns == PBI_GRADIENT_COLUMNS) {
        add_functions(rows, count, PBI_GRADIENT_COLUMNS, false);
    } else if (rows->n_columns == 1 && !rows->as_floats) {
        add_functions(rows, count, 1, false);
    } else if (rows->n_columns == 1) {
        add_functions(rows, count, 1, true);
    } else if (!rows->as_floats) {
        add_functions(rows, count, PBI_COLUMNS, false);
    } else {
        add_functions(rows, count, PBI_COLUMNS, true);
    }
}

void PBI_KERNEL(pbi_finish_rows)(pbi_rows *rows)
{
    const pbi_vec *first = rows->stage - rows->pending * rows->n_columns;
    if (rows->as_floats && rows->pending > 0) {
        /* The rest of the line is rounded too, and what lay there could raise an exception. */
        const int rest = (line_length(true) - rows->pending) * rows->n_columns;
        memset(rows->stage, 0, (size_t)rest * sizeof *rows->stage);
    }
    for (int c = 0; c < rows->n_writers && rows->pending > 0; c++) {
        write_partial_line(rows, &rows->writers[c], first + c, rows->pending);
    }
}
