/* Between a function's index and its (degree, irrep, copy, row). */
#include "base/check.h"
#include "project/basis.h"

int pbi_basis_irrep_start(const pb_basis *basis, int degree, int irrep)
{
    int start = 0;
    for (int before = pbi_basis_first_irrep(basis); before < irrep; before++) {
        start += pbi_count_functions(basis->group, degree, before);
    }
    return start;
}

size_t pb_basis_count(const pb_basis *basis, int degree, int irrep)
{
    if (basis == NULL || degree < basis->min_degree || degree > basis->max_degree) {
        return 0;
    }
    if (irrep == PB_ALL_IRREPS) {
        return (size_t)basis->degrees[degree].size;
    }
    const bool held = irrep >= pbi_basis_first_irrep(basis) && irrep < pbi_basis_end_irrep(basis);
    return held ? (size_t)pbi_count_functions(basis->group, degree, irrep) : 0;
}

size_t pb_basis_complex_size(const pb_basis *basis, int complex_irrep)
{
    const int parent = pb_complex_irrep_parent(pb_basis_group(basis), complex_irrep);
    if (basis == NULL || parent < 0) {
        return 0;
    }
    size_t size = 0;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        size += pb_basis_count(basis, l, parent);
    }
    return basis->group->irreps[parent].is_pair ? size / 2 : size;
}

pb_status pb_basis_index(const pb_basis *basis, int degree, int irrep, int copy, int row,
                         size_t *index)
{
    PBI_TRY(pbi_check_basis_degree(basis, degree));
    PBI_TRY(pbi_check_basis_irrep(basis, irrep));
    PBI_REQUIRE(index);
    const pbi_irrep *found = &basis->group->irreps[irrep];
    const int copies = pb_irrep_multiplicity(basis->group, irrep, degree);
    if (copy < 0 || copy >= copies) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The copy is %d, but degree %d has %d copies of %s.",
                        copy, degree, copies, found->name);
    }
    if (row < 0 || row >= found->dim) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The row is %d, but those of %s run from 0 to %d.", row,
                        found->name, found->dim - 1);
    }
    *index = basis->degrees[degree].start +
             (size_t)(pbi_basis_irrep_start(basis, degree, irrep) + copy * found->dim + row);
    return PB_OK;
}

/* The last degree that starts at or before the index; empty ones before it share its start. */
static int degree_at(const pb_basis *basis, size_t index)
{
    int low = basis->min_degree;
    int high = basis->max_degree;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (basis->degrees[middle].start <= index) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return low;
}

pb_status pb_basis_label(const pb_basis *basis, size_t index, int *degree, int *irrep, int *copy,
                         int *row)
{
    PBI_REQUIRE(basis);
    if (index >= basis->size) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The index is %zu, but the basis has %zu functions.",
                        index, basis->size);
    }
    const int l = degree_at(basis, index);
    int offset = (int)(index - basis->degrees[l].start);
    int p = pbi_basis_first_irrep(basis);
    while (offset >= pbi_count_functions(basis->group, l, p)) {
        offset -= pbi_count_functions(basis->group, l, p++);
    }
    const int dim = basis->group->irreps[p].dim;
    const int label[4] = {l, p, offset / dim, offset % dim};
    int *const outputs[4] = {degree, irrep, copy, row};
    for (int i = 0; i < 4; i++) {
        if (outputs[i] != NULL) {
            *outputs[i] = label[i];
        }
    }
    return PB_OK;
}

pb_status pb_basis_labels(const pb_basis *basis, int *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_output("out", out, out_len, 4 * basis->size));
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        for (int p = pbi_basis_first_irrep(basis); p < pbi_basis_end_irrep(basis); p++) {
            const int dim = basis->group->irreps[p].dim;
            const int count = pbi_count_functions(basis->group, l, p);
            for (int i = 0; i < count; i++, out += 4) {
                out[0] = l;
                out[1] = p;
                out[2] = i / dim;
                out[3] = i % dim;
            }
        }
    }
    return PB_OK;
}
