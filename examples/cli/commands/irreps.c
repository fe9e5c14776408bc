/* polybasis irreps: the matrices of the irreps. */
#include "commands/commands.h"
#include "formats/formats.h"
#include "output.h"
#include "report.h"
#include "selection.h"

#include <stdlib.h>

typedef struct irrep_matrices {
    const char *name;
    int number; /* p, in the list of complex irreps */
    size_t dim;
    bool is_complex;
    double *values; /* [order][dim][dim] */
} irrep_matrices;

typedef struct irrep_list {
    const pb_group *group;
    size_t order;
    size_t count;
    irrep_matrices *items;
} irrep_list;

static void add_irrep(irrep_list *list, int irrep, bool is_complex, int number)
{
    const pb_group *group = list->group;
    irrep_matrices *item = &list->items[list->count++];
    item->name = (is_complex ? pb_complex_irrep_name : pb_irrep_name)(group, irrep);
    item->number = number;
    item->dim = (size_t)(is_complex ? pb_complex_irrep_dim : pb_irrep_dim)(group, irrep);
    item->is_complex = is_complex;
    const size_t length = list->order * item->dim * item->dim * (is_complex ? 2 : 1);
    item->values = allocate(length, sizeof(double));
    check((is_complex ? pb_complex_irreps : pb_real_irreps)(group, irrep, item->values, length));
}

/* The table format lists the irreps over the complex numbers, in real form where they have one. */
static irrep_list list_irreps(const selection *chosen, bool is_complex, bool is_table)
{
    const pb_group *group = chosen->group;
    const int n_complex = pb_complex_irrep_count(group);
    irrep_list list = {.group = group, .order = (size_t)pb_group_order(group)};
    list.items = allocate((size_t)n_complex, sizeof *list.items);
    for (int irrep = 0; irrep < n_complex; irrep++) {
        const int parent = pb_complex_irrep_parent(group, irrep);
        if (!selects_complex_irrep(chosen, irrep)) {
            continue;
        }
        if (is_complex || (is_table && is_half_of_pair(group, irrep))) {
            add_irrep(&list, irrep, true, irrep + 1);
        } else if (parent != pb_complex_irrep_parent(group, irrep - 1)) {
            add_irrep(&list, parent, false, irrep + 1);
        }
    }
    return list;
}

static size_t entry_size(const irrep_matrices *item)
{
    return item->is_complex ? 2 : 1;
}

static void write_table(const irrep_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const irrep_matrices *item = &list->items[i];
        output_printf("%sp=%d:\n", i == 0 ? "" : "\n", item->number);
        for (size_t element = 0; element < list->order; element++) {
            braces_array(item->values + element * item->dim * item->dim * entry_size(item),
                         (array_shape){2, {item->dim, item->dim}, item->is_complex});
            output_text("\n");
        }
    }
}

static void write_csv(const irrep_list *list)
{
    output_text("irrep,element,row,column,");
    csv_value_header(list->items[0].is_complex);
    for (size_t i = 0; i < list->count; i++) {
        const irrep_matrices *item = &list->items[i];
        const size_t dim = item->dim;
        for (size_t k = 0; k < list->order * dim * dim; k++) {
            output_printf("%s,%zu,%zu,%zu,", item->name, k / dim / dim, k / dim % dim, k % dim);
            csv_numbers(item->values + k * entry_size(item), entry_size(item));
        }
    }
}

static void write_json(const irrep_list *list)
{
    double *rotations = allocate(list->order, 9 * sizeof(double));
    check(pb_group_rotations(list->group, rotations, 9 * list->order));
    output_printf("{\"group\": \"%s\", \"complex\": %s,\n\"rotations\": ",
                  pb_group_name(list->group), list->items[0].is_complex ? "true" : "false");
    json_array(rotations, (array_shape){3, {list->order, 3, 3}, false});
    free(rotations);
    output_text(",\n\"irreps\": [");
    for (size_t i = 0; i < list->count; i++) {
        const irrep_matrices *item = &list->items[i];
        output_printf("%s\n{\"name\": \"%s\", \"dim\": %zu, \"matrices\": ", i == 0 ? "" : ",",
                      item->name, item->dim);
        json_array(item->values,
                   (array_shape){3, {list->order, item->dim, item->dim}, item->is_complex});
        output_text("}");
    }
    output_text("\n]}\n");
}

/* [irrep][element][row][column], with the smaller matrices padded by zeros. */
static void write_npy(const irrep_list *list)
{
    size_t side = 0;
    for (size_t i = 0; i < list->count; i++) {
        side = list->items[i].dim > side ? list->items[i].dim : side;
    }
    npy_header((array_shape){4, {list->count, list->order, side, side}, list->items[0].is_complex});
    for (size_t i = 0; i < list->count; i++) {
        const irrep_matrices *item = &list->items[i];
        const size_t length = item->dim * entry_size(item);
        for (size_t row = 0; row < list->order * item->dim; row++) {
            const size_t rows_below = (row + 1) % item->dim == 0 ? side - item->dim : 0;
            npy_doubles(item->values + row * length, length);
            npy_zeros((1 + rows_below) * side * entry_size(item) - length);
        }
    }
}

static int run(const arguments *given)
{
    static void (*const writers[])(const irrep_list *) = {
        [FORMAT_TABLE] = write_table,
        [FORMAT_CSV] = write_csv,
        [FORMAT_JSON] = write_json,
        [FORMAT_NPY] = write_npy,
    };
    selection chosen = select_group_and_irrep(given);
    const bool is_half = chosen.half != PB_ALL_IRREPS;
    if (is_half && has(given, OPTION_REAL)) {
        /* The library says why there is no real form. */
        check(pb_irrep_find(chosen.group, given->values[OPTION_IRREP], &chosen.irrep));
    }
    const irrep_list list =
        list_irreps(&chosen, is_half || has(given, OPTION_COMPLEX), given->format == FORMAT_TABLE);
    writers[given->format](&list);
    for (size_t i = 0; i < list.count; i++) {
        free(list.items[i].values);
    }
    free(list.items);
    free_selection(&chosen);
    return EXIT_SUCCESS;
}

const command irreps_command = {
    .name = "irreps",
    .usage = "irreps GROUP",
    .summary = "write the matrices of the irreps",
    .details = "Writes each irrep's matrix for each element: real orthogonal ones, or with\n"
               "--complex the complex unitary ones. The default format, table, is that of the\n"
               "published RealIrreps files, where T's E stands as the complex 1E and 2E.\n\n"
               "Examples:\n"
               "  polybasis irreps I -o irreps.txt\n"
               "  polybasis irreps T --complex --format json\n",
    .required_operands = {"GROUP"},
    .max_operands = 1,
    .options = FLAG(IRREP) | FLAG(FORMAT) | FLAG(REAL) | FLAG(COMPLEX),
    .default_format = FORMAT_TABLE,
    .run = run,
};
