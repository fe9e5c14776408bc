#include "commands/eval_output.h"

#include "formats/formats.h"
#include "output.h"
#include "report.h"

#include <math.h>
#include <stdlib.h>

static bool is_complex(const value_writer *writer)
{
    return writer->chosen->half != PB_ALL_IRREPS;
}

static size_t n_functions(const value_writer *writer)
{
    return pb_basis_size(writer->basis) / (is_complex(writer) ? 2 : 1);
}

/* ¹E = (F₀ - iF₁)/√2 or ²E = (F₀ + iF₁)/√2, from `count` values of a pair. */
static const double *half_of(const value_writer *writer, int half, const double *pair, size_t count)
{
    const pb_group *group = writer->chosen->group;
    const bool is_first =
        pb_complex_irrep_parent(group, half + 1) == pb_complex_irrep_parent(group, half);
    for (size_t i = 0; i < count; i++) {
        writer->halves[i] = (is_first && i % 2 == 1 ? -M_SQRT1_2 : M_SQRT1_2) * pair[i];
    }
    return writer->halves;
}

/*
 * The header of CSV, or the labels of JSON. For ¹E or ²E, the real and the imaginary part take the
 * columns of the pair's two rows.
 */
static void output_labels(const value_writer *writer)
{
    for (size_t i = 0; i < pb_basis_size(writer->basis); i++) {
        int degree;
        int irrep;
        int copy;
        int row;
        check(pb_basis_label(writer->basis, i, &degree, &irrep, &copy, &row));
        const char *name = selected_name(writer->chosen, irrep);
        if (writer->format == FORMAT_CSV) {
            const char *part = !is_complex(writer) ? "" : row == 0 ? "_re" : "_im";
            output_printf("%sl%d_%s_c%d_r%d%s", i == 0 ? "" : ",", degree, name, copy,
                          is_complex(writer) ? 0 : row, part);
        } else if (row == 0 || !is_complex(writer)) {
            output_printf("%s[%d,\"%s\",%d,%d]", i == 0 ? "" : ", ", degree, name, copy, row);
        }
    }
}

void values_start(value_writer *writer, size_t n_points)
{
    writer->halves = allocate(pb_basis_size(writer->basis), sizeof(double));
    if (writer->format == FORMAT_CSV) {
        output_labels(writer);
        output_text("\n");
    } else if (writer->format == FORMAT_JSON) {
        output_printf("{\"group\": \"%s\", \"complex\": %s,\n\"labels\": [",
                      pb_group_name(writer->chosen->group), is_complex(writer) ? "true" : "false");
        output_labels(writer);
        output_text("],\n\"values\": [");
    } else if (writer->format == FORMAT_NPY) {
        npy_header((array_shape){2, {n_points, n_functions(writer)}, is_complex(writer)});
    }
}

/* As in the RealBasisTest files: l, p, then the angles, a tab and the values. */
static void write_block(const value_writer *writer, int degree, int irrep, const double angles[2],
                        const double *values)
{
    const pb_group *group = writer->chosen->group;
    const int parent = pb_complex_irrep_parent(group, irrep);
    const size_t count = pb_basis_count(writer->basis, degree, parent);
    if (count == 0 || !selects_complex_irrep(writer->chosen, irrep)) {
        return;
    }
    size_t start;
    check(pb_basis_index(writer->basis, degree, parent, 0, 0, &start));
    output_printf("%d\n%d\n", degree, irrep + 1);
    braces_array(angles, (array_shape){1, {2}, false});
    output_text("\t");
    if (is_half_of_pair(group, irrep)) {
        braces_array(half_of(writer, irrep, values + start, count),
                     (array_shape){1, {count / 2}, true});
    } else {
        braces_array(values + start, (array_shape){1, {count}, false});
    }
    output_text("\n");
}

static void write_table(const value_writer *writer, const double *point, const double *values)
{
    double angles[2] = {point[0], point[1]};
    if (writer->dimension == 3) {
        if (point[0] == 0 && point[1] == 0 && point[2] == 0) {
            fail("Point %zu is the zero vector, which has no angles for the table format.",
                 writer->n_written + 1);
        }
        angles[0] = atan2(hypot(point[0] / 2, point[1] / 2), point[2] / 2);
        angles[1] = atan2(point[1], point[0]);
        angles[1] += angles[1] < 0 ? 2 * M_PI : 0;
    }
    const pb_basis *basis = writer->basis;
    for (int degree = pb_basis_min_degree(basis); degree <= pb_basis_max_degree(basis); degree++) {
        for (int irrep = 0; irrep < pb_complex_irrep_count(writer->chosen->group); irrep++) {
            write_block(writer, degree, irrep, angles, values);
        }
    }
}

static void write_row(const value_writer *writer, const double *values)
{
    const size_t size = pb_basis_size(writer->basis);
    if (is_complex(writer)) {
        values = half_of(writer, writer->chosen->half, values, size);
    }
    if (writer->format == FORMAT_CSV) {
        csv_numbers(values, size);
    } else if (writer->format == FORMAT_NPY) {
        npy_doubles(values, size);
    } else {
        output_text(writer->n_written == 0 ? "\n" : ",\n");
        json_array(values, (array_shape){1, {n_functions(writer)}, is_complex(writer)});
    }
}

void values_write(value_writer *writer, const double *point, const double *values)
{
    if (writer->format == FORMAT_TABLE) {
        write_table(writer, point, values);
    } else {
        write_row(writer, values);
    }
    writer->n_written++;
}

void values_finish(const value_writer *writer)
{
    output_text(writer->format == FORMAT_JSON ? "\n]}\n" : "");
    free(writer->halves);
}
