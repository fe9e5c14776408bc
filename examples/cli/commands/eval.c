/* polybasis eval: the functions' values at points, streamed in batches. */
#include "commands/commands.h"
#include "commands/eval_output.h"
#include "output.h"
#include "progress.h"
#include "readers/points.h"
#include "report.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_BATCH_POINTS = 4096,
    BATCH_VALUES = 1 << 21
};

typedef struct job {
    point_reader reader;
    value_writer writer;
    size_t batch;   /* in points */
    double *points; /* [batch][dimension] */
    double *values; /* [batch][size] */
} job;

/* A batch ends early where the next read may block, so that a live pipe gets its answers. */
static size_t read_batch(job *work)
{
    line_reader *lines = work->reader.rows.lines;
    size_t count = 0;
    while (count < work->batch &&
           (count == 0 || !pbi_input_is_drained(&lines->input) || lines->file_size > 0)) {
        const read_result result =
            points_next(&work->reader, work->points + count * work->reader.dimension);
        if (result == READ_FAILED) {
            fail("%s", lines->error);
        }
        if (result == READ_END) {
            break;
        }
        count++;
    }
    return count;
}

static void write_batch(job *work, size_t count)
{
    const pb_basis *basis = work->writer.basis;
    const size_t size = pb_basis_size(basis);
    const size_t dimension = work->reader.dimension;
    check((dimension == 3 ? pb_eval : pb_eval_angles)(basis, count, work->points, work->values,
                                                      count * size));
    for (size_t i = 0; i < count; i++) {
        values_write(&work->writer, work->points + i * dimension, work->values + i * size);
    }
    output_flush();
}

static void stream(job *work)
{
    size_t count = read_batch(work);
    values_start(&work->writer, 0);
    for (; count > 0; count = read_batch(work)) {
        write_batch(work, count);
        progress_show("Evaluating", lines_progress(work->reader.rows.lines));
    }
}

static _Noreturn void fail_to_spool(void)
{
    fail("Cannot keep the points in a temporary file: %s. TMPDIR sets its folder.",
         strerror(errno));
}

static FILE *open_spool(void)
{
    const char *folder = getenv("TMPDIR");
    char path[4096];
    snprintf(path, sizeof path, "%s/polybasis-XXXXXX",
             folder == NULL || folder[0] == '\0' ? "/tmp" : folder);
    const int descriptor = mkstemp(path);
    FILE *spool = descriptor >= 0 && unlink(path) == 0 ? fdopen(descriptor, "w+b") : NULL;
    if (spool == NULL) {
        fail_to_spool();
    }
    return spool;
}

/* An npy file starts with its shape, so the points wait on disk until they are counted. */
static void count_and_stream(job *work)
{
    const size_t point_size = work->reader.dimension * sizeof(double);
    FILE *spool = open_spool();
    size_t total = 0;
    for (size_t count; (count = read_batch(work)) > 0; total += count) {
        if (fwrite(work->points, point_size, count, spool) != count) {
            fail_to_spool();
        }
        progress_show("Reading", lines_progress(work->reader.rows.lines));
    }
    if (fseek(spool, 0, SEEK_SET) != 0) {
        fail_to_spool();
    }
    values_start(&work->writer, total);
    while (work->writer.n_written < total) {
        const size_t count = fread(work->points, point_size, work->batch, spool);
        if (count == 0) {
            fail_to_spool();
        }
        write_batch(work, count);
        progress_show("Evaluating", (double)work->writer.n_written / (double)total);
    }
    fclose(spool);
}

static int run(const arguments *given)
{
    const selection chosen = select_group_and_irrep(given);
    line_reader *lines = lines_open(given->operands[1]);
    const row_hints hints = {given->values[OPTION_COLUMNS], given->separator};
    job work = {0};
    if (points_start(&work.reader, lines, hints, has(given, OPTION_DEGREES)) != READ_OK) {
        fail("%s", lines->error);
    }
    count_selected(&chosen, given->min_degree, given->max_degree);
    check(pb_options_set_progress(chosen.options, progress_callback, "Building the basis"));
    pb_basis *basis = selected_basis(&chosen, given->min_degree, given->max_degree);
    work.writer = (value_writer){.chosen = &chosen,
                                 .basis = basis,
                                 .format = given->format,
                                 .dimension = work.reader.dimension};
    const size_t fitting = 1 + BATCH_VALUES / (1 + pb_basis_size(basis));
    work.batch = fitting < MAX_BATCH_POINTS ? fitting : MAX_BATCH_POINTS;
    work.points = allocate(work.batch, 3 * sizeof(double));
    work.values = allocate(work.batch, pb_basis_size(basis) * sizeof(double));

    (given->format == FORMAT_NPY ? count_and_stream : stream)(&work);
    values_finish(&work.writer);

    free(work.values);
    free(work.points);
    pb_basis_free(basis);
    points_free(&work.reader);
    lines_close(lines);
    free_selection(&chosen);
    return EXIT_SUCCESS;
}

const command eval_command = {
    .name = "eval",
    .usage = "eval GROUP --max-degree L POINTS",
    .summary = "write the functions' values at points",
    .details = "POINTS ('-' is standard input) has a line a point: x y z of any length, or\n"
               "theta phi, the polar angle and the azimuth. A header may name the columns, in\n"
               "any order and among others. The default format, csv, has a line a point and a\n"
               "column a function, named by degree, irrep, copy and row, as in l6_A_c0_r0.\n\n"
               "Examples:\n"
               "  echo 2 3 6 | polybasis eval I --max-degree 15 --irrep A -\n"
               "  polybasis eval O --max-degree 30 --degrees angles.csv -o values.npy\n"
               "  polybasis eval D7 --max-degree 8 --columns id,x,y,z atoms.txt\n",
    .required_operands = {"GROUP", "POINTS"},
    .max_operands = 2,
    .options = FLAG(MAX_DEGREE) | FLAG(MIN_DEGREE) | FLAG(IRREP) | FLAG(FORMAT) | FLAG(DEGREES) |
               FLAG(COLUMNS) | FLAG(SEPARATOR),
    .needs_max_degree = true,
    .default_format = FORMAT_CSV,
    .run = run,
};
