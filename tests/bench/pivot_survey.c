/*
 * Runs the pivot rule at every degree, and fails if a decision is anywhere near rounding.
 * Usage: pivot_survey O|I [MAX_DEGREE]
 */
#include "project/factor.h"
#include "project/layout.h"
#include "timing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LEAST_SAFETY 100

typedef struct extremes {
    pbi_pivot_record worst;
    int margin_degree;
    double safety; /* the least of a degree's margin over its own rounding error */
} extremes;

static pbi_pivot_record survey_degree(pb_group *group, int degree)
{
    /* The survey reads the layout alone, so the blocks' pages are never touched. */
    pb_basis basis = {
        .group = group, .min_degree = degree, .max_degree = degree, .irrep = PB_ALL_IRREPS};
    const pbi_source source = pbi_source_of(group, PB_ALL_IRREPS, group);
    require(pbi_isa_choose(&basis.isa));
    pbi_factor_work work;
    pbi_arena arena = {0};
    for (int pass = 0; pass < 2; pass++) {
        pbi_lay_out(&basis, &source, &arena);
        pbi_factor_reserve(&work, &arena, &basis, &source, degree);
        if (pass == 0) {
            require(pbi_arena_allocate(&arena));
        }
    }
    const pbi_pivot_record record = pbi_survey_pivots(&basis, &source, degree, &work);
    pbi_free(arena.base);
    return record;
}

int main(int argc, char **argv)
{
    pb_group *group = NULL;
    const long last = argc > 2 ? strtol(argv[2], NULL, 10) : PB_MAX_DEGREE;
    if (argc < 2 || pb_group_new(argv[1], &group) != PB_OK || group->family < PBI_OCTAHEDRAL ||
        last < 0 || last > PB_MAX_DEGREE) {
        fputs("Usage: pivot_survey O|I [MAX_DEGREE]\n", stderr);
        return 2;
    }
    puts("| group | degrees | smallest margin | at degree | largest rounding error | least ratio "
         "within a degree |");
    puts("|---|---|---|---|---|---|");
    const extremes none = {{INFINITY, 0}, 0, INFINITY};
    extremes seen = none;
    bool firm = true;
    for (int degree = 0, first = 0; degree <= last; degree++) {
        const pbi_pivot_record record = survey_degree(group, degree);
        if (record.margin < seen.worst.margin) {
            seen.worst.margin = record.margin;
            seen.margin_degree = degree;
        }
        seen.worst.residual = fmax(seen.worst.residual, record.residual);
        seen.safety = fmin(seen.safety, record.margin / fmax(record.residual, 0x1p-53));
        if (degree == last || degree == 100 || (degree > 0 && degree % 1024 == 0)) {
            printf("| %s | %d–%d | %.1e | %d | %.1e | %.1e |\n", group->symbol, first, degree,
                   seen.worst.margin, seen.margin_degree, seen.worst.residual, seen.safety);
            fflush(stdout);
            firm &= seen.safety >= LEAST_SAFETY;
            seen = none;
            first = degree + 1;
        }
    }
    pb_group_free(group);
    return firm ? 0 : EXIT_FAILURE;
}
