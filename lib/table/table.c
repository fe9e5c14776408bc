/* The table handle, and the library's own functions in a table's layout. */
#include "table/table.h"

#include "base/error.h"
#include "base/memory.h"
#include "group/group.h"

pb_status pbi_check_table_group(const pb_group *group)
{
    if (group->mirrors != PBI_NO_MIRRORS) {
        return PBI_FAIL(
            PB_ERROR_ARGUMENT,
            "The table format numbers the irreps of groups of rotations alone, and %s has mirrors.",
            group->symbol);
    }
    return PB_OK;
}

pb_status pbi_table_new(const pb_group *group, pb_table **table)
{
    pb_table *made = pbi_alloc_zeroed(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->group = pbi_group_retain(group);
    made->numbers = pbi_alloc_zeroed((size_t)pb_complex_irrep_count(group), sizeof(int));
    if (made->numbers == NULL) {
        pb_table_free(made);
        return PB_ERROR_NO_MEMORY;
    }
    *table = made;
    return PB_OK;
}

void pb_table_free(pb_table *table)
{
    if (table == NULL) {
        return;
    }
    for (size_t i = 0; i < table->n_blocks; i++) {
        pbi_free(table->blocks[i].real);
    }
    pbi_free(table->blocks);
    pbi_free(table->numbers);
    pb_group_free(table->group);
    pbi_free(table);
}

int pb_table_min_degree(const pb_table *table)
{
    return table == NULL ? -1 : table->blocks[0].degree;
}

int pb_table_max_degree(const pb_table *table)
{
    return table == NULL ? -1 : table->blocks[table->n_blocks - 1].degree;
}

int pb_table_irrep_number(const pb_table *table, int complex_irrep)
{
    if (table == NULL || complex_irrep < 0 ||
        complex_irrep >= pb_complex_irrep_count(table->group)) {
        return -1;
    }
    return table->numbers[complex_irrep];
}

size_t pb_table_repair_count(const pb_table *table)
{
    return table == NULL ? 0 : table->repair_count;
}

double pb_table_deviation(const pb_table *table)
{
    return table == NULL ? -1 : table->deviation;
}

const pbi_table_block *pbi_table_blocks_from(const pb_table *table, int degree)
{
    size_t low = 0;
    size_t high = table->n_blocks;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (table->blocks[middle].degree < degree) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return table->blocks + low;
}

size_t pbi_table_rows(const pb_group *group, int complex_irrep, int degree)
{
    const int parent = pb_complex_irrep_parent(group, complex_irrep);
    return (size_t)pb_irrep_multiplicity(group, parent, degree) *
           (size_t)pb_complex_irrep_dim(group, complex_irrep);
}

pb_status pbi_table_entries(const pb_basis *basis, int degree, int complex_irrep,
                            pb_harmonics harmonics, double *out)
{
    const pb_group *group = pb_basis_group(basis);
    const size_t count = pbi_table_rows(group, complex_irrep, degree) * (2 * (size_t)degree + 1);
    if (pbi_is_half_of_pair(group, complex_irrep)) {
        return pb_basis_complex_coeffs(basis, degree, complex_irrep, harmonics, out, 2 * count);
    }
    const int parent = pb_complex_irrep_parent(group, complex_irrep);
    PBI_TRY(pb_basis_coeffs(basis, degree, parent, harmonics, out, 2 * count));
    if (harmonics == PB_HARMONICS_REAL) {
        for (size_t i = count; i-- > 0;) {
            out[2 * i] = out[i];
            out[2 * i + 1] = 0;
        }
    }
    return PB_OK;
}
