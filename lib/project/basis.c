/* The basis handle: its reference count, its getters, and checks of a degree or an irrep. */
#include "project/basis.h"

#include "base/error.h"

pb_basis *pbi_basis_retain(const pb_basis *basis)
{
    pbi_owners_add(&basis->owners);
    return (pb_basis *)basis;
}

void pb_basis_free(pb_basis *basis)
{
    if (basis != NULL && pbi_owners_drop(&basis->owners)) {
        pb_group_free(basis->group);
        pbi_free(basis);
    }
}

size_t pb_basis_size(const pb_basis *basis)
{
    return basis == NULL ? 0 : basis->size;
}

const pb_group *pb_basis_group(const pb_basis *basis)
{
    return basis == NULL ? NULL : basis->group;
}

int pb_basis_min_degree(const pb_basis *basis)
{
    return basis == NULL ? -1 : basis->min_degree;
}

int pb_basis_max_degree(const pb_basis *basis)
{
    return basis == NULL ? -1 : basis->max_degree;
}

int pb_basis_irrep(const pb_basis *basis)
{
    return basis == NULL ? -1 : basis->irrep;
}

const char *pb_basis_isa(const pb_basis *basis)
{
    return basis == NULL ? NULL : pbi_isa_name(basis->isa);
}

pb_status pbi_check_basis_degree(const pb_basis *basis, int degree)
{
    PBI_REQUIRE(basis);
    if (degree < basis->min_degree || degree > basis->max_degree) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The degree is %d, but the basis has degrees %d to %d.",
                        degree, basis->min_degree, basis->max_degree);
    }
    return PB_OK;
}

pb_status pbi_check_basis_irrep(const pb_basis *basis, int irrep)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_irrep(basis->group, irrep));
    if (basis->irrep != PB_ALL_IRREPS && basis->irrep != irrep) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The basis holds the irrep %s alone, and not %s.",
                        basis->group->irreps[basis->irrep].name, basis->group->irreps[irrep].name);
    }
    return PB_OK;
}
