/* polybasis info: a group's names, frame, axes, character table and multiplicities. */
#include "commands/commands.h"
#include "commands/info_classes.h"
#include "formats/formats.h"
#include "output.h"
#include "report.h"
#include "selection.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DEFAULT_DEGREES = 30 /* shown above the lowest one */
};

typedef struct group_facts {
    const pb_group *group;
    bool has_mirrors;
    int min_degree;
    double frame[9];
    double *axes;
    class_facts *classes;
    double *characters; /* [complex irrep][class][2] */
} group_facts;

static void show_number(double real, double imaginary, char text[GRID_CELL_SIZE])
{
    char full[PBI_NUMBER_SIZE];
    pbi_format_number(round(real * 1e6) / 1e6, round(imaginary * 1e6) / 1e6, PBI_COMPACT, full);
    snprintf(text, GRID_CELL_SIZE, "%.*s", GRID_CELL_SIZE - 1, full);
}

static group_facts gather_facts(const pb_group *group, int min_degree)
{
    group_facts facts = {
        .group = group, .has_mirrors = pb_group_has_mirrors(group), .min_degree = min_degree};
    check(pb_group_frame(group, facts.frame, 9));
    const size_t axes_length = 3 * (size_t)pb_group_axis_count(group);
    facts.axes = allocate(axes_length, sizeof(double));
    check(pb_group_axes(group, facts.axes, axes_length));
    facts.classes = describe_classes(group, facts.axes);
    const size_t length = 2 * (size_t)pb_group_class_count(group);
    facts.characters = allocate((size_t)pb_complex_irrep_count(group), length * sizeof(double));
    for (int irrep = 0; irrep < pb_complex_irrep_count(group); irrep++) {
        check(
            pb_complex_characters(group, irrep, facts.characters + (size_t)irrep * length, length));
    }
    return facts;
}

static void frame_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    const group_facts *facts = data;
    if (column > 0) {
        show_number(facts->frame[3 * row + column - 1], 0, text);
    }
}

static void axis_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    static const char *const headings[] = {"axis", "order", "x", "y", "z"};
    const group_facts *facts = data;
    const int axis = row - 1;
    if (row == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", headings[column]);
    } else if (column < 2) {
        show_number(column == 0 ? axis : pb_group_axis_order(facts->group, axis), 0, text);
    } else {
        show_number(facts->axes[3 * axis + column - 2], 0, text);
    }
}

/* The normals of mirrors are not among the listed axes, so there each axis is spelt out. */
static int count_headings(const group_facts *facts)
{
    return facts->has_mirrors ? 6 : 3;
}

static void heading_cell(const group_facts *facts, int row, int column, char text[GRID_CELL_SIZE])
{
    static const char *const headings[2][6] = {
        {"class size", "about axis", "by degrees"},
        {"class size", "operation", "axis x", "axis y", "axis z", "by degrees"}};
    if (column == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", headings[facts->has_mirrors][row]);
        return;
    }
    const class_facts *class = &facts->classes[column - 1];
    const double *direction = class->direction;
    if (row == 0 || row == count_headings(facts) - 1) {
        show_number(row == 0 ? class->size : class->angle, 0, text);
    } else if (row == 1 && facts->has_mirrors) {
        snprintf(text, GRID_CELL_SIZE, "%s", operation_of(class));
    } else if (direction[0] == 0 && direction[1] == 0 && direction[2] == 0) {
        snprintf(text, GRID_CELL_SIZE, "-");
    } else {
        show_number(row == 1 ? class->axis : direction[row - 2], 0, text);
    }
}

static void character_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    const group_facts *facts = data;
    const int irrep = row - count_headings(facts);
    if (irrep < 0) {
        heading_cell(facts, row, column, text);
    } else if (column == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", pb_complex_irrep_name(facts->group, irrep));
    } else {
        const double *value =
            facts->characters + 2 * (irrep * pb_group_class_count(facts->group) + column - 1);
        show_number(value[0], value[1], text);
    }
}

static void irrep_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    static const char *const headings[] = {"irrep", "p", "dimension", "indicator", "real irrep"};
    const pb_group *group = ((const group_facts *)data)->group;
    const int irrep = row - 1;
    if (row == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", headings[column]);
    } else if (column == 0 || column == 4) {
        snprintf(text, GRID_CELL_SIZE, "%s",
                 column == 0 ? pb_complex_irrep_name(group, irrep)
                             : pb_irrep_name(group, pb_complex_irrep_parent(group, irrep)));
    } else if (column == 1 && pb_group_has_mirrors(group)) {
        snprintf(text, GRID_CELL_SIZE, "-"); /* the table format has no p for it */
    } else {
        const int numbers[] = {irrep + 1, pb_complex_irrep_dim(group, irrep),
                               pb_complex_irrep_indicator(group, irrep)};
        show_number(numbers[column - 1], 0, text);
    }
}

static void copies_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    const group_facts *facts = data;
    const int degree = facts->min_degree + row - 1;
    if (row == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s",
                 column == 0 ? "degree" : pb_irrep_name(facts->group, column - 1));
    } else {
        show_number(column == 0 ? degree : pb_irrep_multiplicity(facts->group, column - 1, degree),
                    0, text);
    }
}

static void output_names(const pb_group *group)
{
    output_printf("Group %s, of type %s and order %d\n", pb_group_name(group),
                  pb_group_symbol(group), pb_group_order(group));
    for (int alias = 1; pb_group_alias(group, alias) != NULL; alias++) {
        output_printf("%s%s", alias == 1 ? "Also named " : ", ", pb_group_alias(group, alias));
        output_text(pb_group_alias(group, alias + 1) == NULL ? "\n" : "");
    }
}

static void describe(const pb_group *group, int min_degree, int max_degree)
{
    const group_facts facts = gather_facts(group, min_degree);
    const int n_complex = pb_complex_irrep_count(group);
    output_names(group);
    output_text("\nFrame, as the rotation Q of the standard frame\n");
    grid_output(3, 4, frame_cell, &facts);
    output_text("\nAxes\n");
    grid_output(1 + pb_group_axis_count(group), 5, axis_cell, &facts);
    output_text("\nCharacter table\n");
    grid_output(count_headings(&facts) + n_complex, 1 + pb_group_class_count(group), character_cell,
                &facts);
    output_text("\nIrreps and their Frobenius-Schur indicators (1: real, 0: complex)\n");
    grid_output(1 + n_complex, 5, irrep_cell, &facts);
    output_text("\nCopies of the real irreps by degree\n");
    grid_output(2 + max_degree - min_degree, 1 + pb_irrep_count(group), copies_cell, &facts);
    free(facts.axes);
    free(facts.classes);
    free(facts.characters);
}

static void list_frames(void)
{
    output_printf("Each line names one group in one frame. n is a number up to %d.\n\n",
                  PB_MAX_AXIS_ORDER);
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        for (int alias = 0; pb_frame_name(frame, alias) != NULL; alias++) {
            output_printf("%s%s", alias == 0 ? "  " : ", ", pb_frame_name(frame, alias));
        }
        output_text("\n");
    }
    output_text(
        "\nThe groups with mirrors are Cs, Ci, Cnv, Cnh, S2n, Dnh, Dnd, Td, Th, Oh and Ih. They\n"
        "have the frames of their rotations, as in Ih:222, I2h, relion:Td and D3h:y.\n");
}

static int run(const arguments *given)
{
    if (given->operands[0] == NULL) {
        list_frames();
        return EXIT_SUCCESS;
    }
    const selection chosen = select_group(given);
    const int usual = given->min_degree + DEFAULT_DEGREES;
    describe(chosen.group, given->min_degree,
             given->max_degree >= 0  ? given->max_degree
             : usual < PB_MAX_DEGREE ? usual
                                     : PB_MAX_DEGREE);
    free_selection(&chosen);
    return EXIT_SUCCESS;
}

const command info_command = {
    .name = "info",
    .usage = "info [GROUP]",
    .summary = "describe a group, or list the names of all groups",
    .details = "Prints a group's names in other programs, its frame, axes, character table and\n"
               "indicators, and the copies of each irrep by degree (0 to 30 unless asked\n"
               "otherwise). With no group it lists all names.\n\n"
               "Examples:\n"
               "  polybasis info\n"
               "  polybasis info relion:I --max-degree 60\n",
    .max_operands = 1,
    .options = FLAG(MAX_DEGREE) | FLAG(MIN_DEGREE),
    .run = run,
};
