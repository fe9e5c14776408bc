/* polybasis coeffs: the functions as coefficients on harmonics, written one degree at a time. */
#include "commands/commands.h"
#include "formats/formats.h"
#include "output.h"
#include "progress.h"
#include "report.h"
#include "selection.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct job {
    selection chosen;
    output_format format;
    pb_harmonics harmonics;
    bool is_complex; /* the numbers: for complex harmonics or complex functions */
    int max_degree;
    size_t blocks_written;
} job;

/* The functions of one degree and irrep. */
typedef struct block {
    int degree;
    const char *irrep;
    size_t copies;
    size_t dim;
    size_t width;      /* 2l + 1 */
    size_t entry_size; /* in doubles */
    double *values;    /* [copies][dim][width] */
} block;

static void write_csv(const block *part)
{
    const double *entry = part->values;
    for (size_t function = 0; function < part->copies * part->dim; function++) {
        char label[80];
        snprintf(label, sizeof label, "%d,%s,%zu,%zu,", part->degree, part->irrep,
                 function / part->dim, function % part->dim);
        for (int m = -part->degree; m <= part->degree; m++, entry += part->entry_size) {
            if (entry[0] != 0 || entry[part->entry_size - 1] != 0) {
                output_text(label);
                output_number(m, 0, PBI_COMPACT);
                output_text(",");
                csv_numbers(entry, part->entry_size);
            }
        }
    }
}

static void write_json(const job *work, const block *part)
{
    output_printf("%s\n{\"degree\": %d, \"irrep\": \"%s\", \"coeffs\": ",
                  work->blocks_written == 0 ? "" : ",", part->degree, part->irrep);
    json_array(part->values,
               (array_shape){3, {part->copies, part->dim, part->width}, work->is_complex});
    output_text("}");
}

/* Every row runs over m = -L ... L. */
static void write_npy(const job *work, const block *part)
{
    const size_t length = part->width * part->entry_size;
    const size_t margin = (size_t)(work->max_degree - part->degree) * part->entry_size;
    for (size_t function = 0; function < part->copies * part->dim; function++) {
        npy_zeros(margin);
        npy_doubles(part->values + function * length, length);
        npy_zeros(margin);
    }
}

static void write_block(job *work, const pb_basis *basis, int degree, int irrep)
{
    const selection *chosen = &work->chosen;
    block part = {.degree = degree,
                  .irrep = selected_name(chosen, irrep),
                  .copies = (size_t)pb_irrep_multiplicity(chosen->group, irrep, degree),
                  .dim = (size_t)selected_dim(chosen, irrep),
                  .width = 2 * (size_t)degree + 1,
                  .entry_size = work->is_complex ? 2 : 1};
    const size_t length = part.copies * part.dim * part.width * part.entry_size;
    part.values = allocate(length, sizeof(double));
    check(chosen->half == PB_ALL_IRREPS
              ? pb_basis_coeffs(basis, degree, irrep, work->harmonics, part.values, length)
              : pb_basis_complex_coeffs(basis, degree, chosen->half, work->harmonics, part.values,
                                        length));
    if (work->format == FORMAT_CSV) {
        write_csv(&part);
    } else if (work->format == FORMAT_JSON) {
        write_json(work, &part);
    } else {
        write_npy(work, &part);
    }
    work->blocks_written++;
    free(part.values);
}

static int pass_on(const char *text, size_t length, void *unused)
{
    (void)unused;
    output_bytes(text, length);
    return 0;
}

static void write_degree(job *work, int degree)
{
    pb_basis *basis = selected_basis(&work->chosen, degree, degree);
    if (work->format == FORMAT_TABLE) {
        check(pb_table_write(basis, work->chosen.half, work->harmonics, pass_on, NULL));
    } else {
        for (int irrep = 0; irrep < pb_irrep_count(work->chosen.group); irrep++) {
            if (pb_basis_count(basis, degree, irrep) > 0) {
                write_block(work, basis, degree, irrep);
            }
        }
    }
    pb_basis_free(basis);
}

static void write_heading(const job *work, size_t n_functions)
{
    if (work->format == FORMAT_CSV) {
        output_text("degree,irrep,copy,row,m,");
        csv_value_header(work->is_complex);
    } else if (work->format == FORMAT_JSON) {
        output_printf("{\"group\": \"%s\", \"harmonics\": \"%s\", \"complex\": %s, \"blocks\": [",
                      pb_group_name(work->chosen.group),
                      work->harmonics == PB_HARMONICS_REAL ? "real" : "complex",
                      work->is_complex ? "true" : "false");
    } else if (work->format == FORMAT_NPY) {
        npy_header(
            (array_shape){2, {n_functions, 2 * (size_t)work->max_degree + 1}, work->is_complex});
    }
}

static int run(const arguments *given)
{
    const bool on_complex =
        has(given, OPTION_COMPLEX) || (given->format == FORMAT_TABLE && !has(given, OPTION_REAL));
    job work = {.chosen = select_group_and_irrep(given),
                .format = given->format,
                .harmonics = on_complex ? PB_HARMONICS_COMPLEX : PB_HARMONICS_REAL,
                .max_degree = given->max_degree};
    work.is_complex = on_complex || work.chosen.half != PB_ALL_IRREPS;
    write_heading(&work, count_selected(&work.chosen, given->min_degree, given->max_degree));
    for (int degree = given->min_degree; degree <= given->max_degree; degree++) {
        write_degree(&work, degree);
        progress_show_degree("Writing", degree, given->min_degree, given->max_degree, 2);
    }
    output_text(work.format == FORMAT_JSON ? "\n]}\n" : "");
    free_selection(&work.chosen);
    return EXIT_SUCCESS;
}

const command coeffs_command = {
    .name = "coeffs",
    .usage = "coeffs GROUP --max-degree L",
    .summary = "write the functions as coefficients on spherical harmonics",
    .details = "Writes each function's coefficients on the --real harmonics S(l,m) or on the\n"
               "--complex ones Y(l,m), one degree at a time. The default format, table, is that\n"
               "of the published BasisCoeff files, and is complex; the others default to real.\n\n"
               "Examples:\n"
               "  polybasis coeffs I --max-degree 100 -o functions.txt\n"
               "  polybasis coeffs O --min-degree 4 --max-degree 4 --irrep A1 --format csv\n"
               "  polybasis coeffs T --max-degree 20 --irrep 1E --complex -o pair.npy\n",
    .required_operands = {"GROUP"},
    .max_operands = 1,
    .options = FLAG(MAX_DEGREE) | FLAG(MIN_DEGREE) | FLAG(IRREP) | FLAG(FORMAT) | FLAG(REAL) |
               FLAG(COMPLEX),
    .needs_max_degree = true,
    .default_format = FORMAT_TABLE,
    .run = run,
};
