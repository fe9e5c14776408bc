/* A table is refused with its line, or gives changes of basis whose rows have norm 1. */
#include "fuzz.h"

#include <polybasis.h>

#include <math.h>
#include <string.h>

static void check_degree(const pb_group *group, const pb_table *table, int degree)
{
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const size_t n =
            (size_t)pb_irrep_multiplicity(group, irrep, degree) * pb_irrep_dim(group, irrep);
        double *u = calloc(2 * n * n + 1, sizeof *u);
        INSIST(u != NULL);
        const pb_status status =
            pb_table_change_of_basis(table, degree, irrep, u, u + n * n, n * n);
        double squares = 0;
        for (size_t i = 0; i < 2 * n * n; i++) {
            squares += u[i] * u[i];
        }
        INSIST(status == PB_ERROR_MISMATCH ||
               (status == PB_OK && fabs(squares - (double)n) < 1e-10));
        free(u);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"T", "O", "C3"};
    static pb_group *groups[3];
    for (size_t i = 0; i < 3; i++) {
        INSIST(groups[i] != NULL || pb_group_new(names[i], &groups[i]) == PB_OK);
        pb_table *table = NULL;
        if (pb_table_parse(groups[i], size, (const char *)data, NULL, &table) != PB_OK) {
            INSIST(table == NULL && strstr(pb_last_error(), ", line ") != NULL);
            continue;
        }
        INSIST(pb_table_deviation(table) <= 1e-4);
        check_degree(groups[i], table, pb_table_min_degree(table));
        check_degree(groups[i], table, pb_table_max_degree(table));
        pb_table_free(table);
    }
    return 0;
}
