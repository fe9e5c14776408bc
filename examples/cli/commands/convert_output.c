#include "commands/convert_output.h"

#include "formats/formats.h"
#include "output.h"
#include "report.h"

#include <stdlib.h>

static void output_label(const layout *order, size_t index, const char *quote)
{
    const function_label label = order->functions[index].label;
    if (order->kind == TABLE_LABELS) {
        output_printf("%d,%d,%d,%d", label.degree, label.irrep, label.copy + 1, label.row + 1);
    } else {
        output_printf("%d,%s%s%s,%d,%d", label.degree, quote,
                      pb_irrep_name(order->group, label.irrep), quote, label.copy, label.row);
    }
}

static void output_set_name(const converted *result, size_t set)
{
    if (result->names != NULL) {
        output_text(result->names[set]);
    } else {
        output_printf("set%zu", set);
    }
}

static void write_csv(const converted *result)
{
    const layout *order = &result->order;
    output_text(order->kind == TABLE_LABELS ? "l,p,n,j" : "degree,irrep,copy,row");
    for (size_t set = 0; set < result->sets.n_sets; set++) {
        output_text(",");
        output_set_name(result, set);
    }
    output_text("\n");
    for (size_t i = 0; i < order->count; i++) {
        output_label(order, i, "");
        for (size_t set = 0; set < result->sets.n_sets; set++) {
            const size_t position = set * order->set_size + order->functions[i].position;
            output_text(",");
            output_number(result->sets.real[position], result->sets.imaginary[position],
                          PBI_COMPACT);
        }
        output_text("\n");
    }
}

static void write_json_heading(const converted *result)
{
    const layout *order = &result->order;
    output_printf("{\"group\": \"%s\", \"basis\": \"%s\", \"complex\": %s,\n\"labels\": [",
                  pb_group_name(order->group), order->kind == TABLE_LABELS ? "table" : "polybasis",
                  result->is_complex ? "true" : "false");
    for (size_t i = 0; i < order->count; i++) {
        output_text(i == 0 ? "[" : ", [");
        output_label(order, i, "\"");
        output_text("]");
    }
    output_text("],\n\"sets\": [");
    for (size_t set = 0; set < result->sets.n_sets; set++) {
        output_text(set == 0 ? "\"" : ", \"");
        output_set_name(result, set);
        output_text("\"");
    }
    output_text("],\n\"coeffs\": [\n");
}

/* [set][function], as in the library. */
static void write_array(const converted *result, output_format format)
{
    const layout *order = &result->order;
    const size_t entry_size = result->is_complex ? 2 : 1;
    double *values = allocate(order->count, 2 * sizeof(double));
    if (format == FORMAT_NPY) {
        npy_header((array_shape){2, {result->sets.n_sets, order->count}, result->is_complex});
    } else {
        write_json_heading(result);
    }
    for (size_t set = 0; set < result->sets.n_sets; set++) {
        for (size_t i = 0; i < order->count; i++) {
            const size_t position = set * order->set_size + order->functions[i].position;
            values[i * entry_size] = result->sets.real[position];
            values[i * entry_size + 1] = result->sets.imaginary[position];
        }
        if (format == FORMAT_NPY) {
            npy_doubles(values, order->count * entry_size);
        } else {
            json_array(values, (array_shape){1, {order->count}, result->is_complex});
            output_text(set + 1 < result->sets.n_sets ? ",\n" : "\n]}\n");
        }
    }
    free(values);
}

void write_converted(const converted *result, output_format format)
{
    if (format == FORMAT_CSV) {
        write_csv(result);
    } else {
        write_array(result, format);
    }
}
