/* Counts the orders and rows of each block from the multiplicities, and takes their memory. */
#include "project/layout.h"

/* Cn and Dn have one residue class. For all irreps that is every order: m ≡ 0 (mod 1). */
static int modulus_of(const pb_basis *basis, const pbi_source *source)
{
    if (pbi_is_polyhedral(basis->group->family)) {
        return source->group->n;
    }
    return basis->irrep == PB_ALL_IRREPS ? 1 : pbi_proper_type(pbi_type_of(basis->group)).n;
}

int pbi_find_residue_class(const pb_basis *basis, int residue)
{
    for (int c = 0; c < basis->n_residue_classes; c++) {
        if (basis->residue_classes[c].residue == residue) {
            return c;
        }
    }
    return -1;
}

static void add_residue_class(pb_basis *basis, int residue)
{
    if (pbi_find_residue_class(basis, residue) < 0) {
        basis->residue_classes[basis->n_residue_classes++].residue = residue;
    }
}

static void choose_residue_classes(pb_basis *basis, const pbi_source *source)
{
    basis->n_residue_classes = 0;
    if (!pbi_is_polyhedral(basis->group->family)) {
        const int n = basis->modulus;
        const int residue = basis->group->irreps[pbi_basis_first_irrep(basis)].residue % n;
        add_residue_class(basis, 2 * residue <= n ? residue : n - residue);
        return;
    }
    for (int parity = 0; parity < 2; parity++) {
        for (int k = 0; k < source->counts[parity]; k++) {
            const pbi_branching branching =
                pbi_branching_at(source->group->family, source->irreps[parity][k], 0);
            for (int i = 0; i < branching.count; i++) {
                add_residue_class(basis, branching.components[i].residue);
            }
        }
    }
}

static void lay_out_residue_class(pb_basis *basis, int index, pbi_arena *arena)
{
    pbi_residue_class *made = &basis->residue_classes[index];
    made->count = pbi_count_orders(basis, index, basis->max_degree);
    made->orders = pbi_arena_take(arena, (size_t)made->count, sizeof *made->orders);
    made->sine_sign = pbi_arena_take(arena, (size_t)made->count, sizeof *made->sine_sign);
    for (int m = 0, k = 0; arena->base != NULL && m <= basis->max_degree; m++) {
        const int remainder = m % basis->modulus;
        if (remainder == made->residue || remainder == basis->modulus - made->residue) {
            made->sine_sign[k] = remainder == made->residue ? 1 : -1;
            made->orders[k++] = m;
        }
    }
}

int pbi_find_block(const pbi_degree *degree, int residue_class, const pbi_component *component)
{
    int index = 0;
    while (index < degree->n_blocks &&
           (degree->blocks[index].residue_class != residue_class ||
            degree->blocks[index].acts_on[PBI_COS] != (component->rows[PBI_COS] != PBI_NO_ROW))) {
        index++;
    }
    return index;
}

static void shape_polyhedral(const pb_basis *basis, const pbi_source *source, int l,
                             pbi_degree *degree)
{
    for (int k = 0; k < source->counts[l % 2]; k++) {
        const int irrep = source->irreps[l % 2][k];
        const int copies = pb_irrep_multiplicity(source->group, irrep, l);
        const pbi_branching branching = pbi_branching_at(source->group->family, irrep, l);
        for (int i = 0; i < branching.count && copies > 0; i++) {
            const pbi_component *component = &branching.components[i];
            const int residue_class = pbi_find_residue_class(basis, component->residue);
            const int index = pbi_find_block(degree, residue_class, component);
            if (index == degree->n_blocks) {
                degree->blocks[degree->n_blocks++] =
                    (pbi_block){.residue_class = residue_class,
                                .acts_on = {component->rows[PBI_COS] != PBI_NO_ROW,
                                            component->rows[PBI_SIN] != PBI_NO_ROW},
                                .n_orders = degree->n_orders[residue_class]};
            }
            degree->blocks[index].n_rows += copies;
            degree->size += copies * component->dim;
        }
    }
}

static void shape_axial(const pb_basis *basis, int l, pbi_degree *degree)
{
    degree->size = basis->irrep == PB_ALL_IRREPS
                       ? 2 * l + 1
                       : pbi_count_functions(basis->group, l, basis->irrep);
    degree->n_blocks = degree->size > 0;
    degree->blocks[0] = (pbi_block){
        .acts_on = {true, true}, .n_orders = degree->n_orders[0], .n_rows = degree->n_orders[0]};
}

pbi_degree pbi_shape_degree(const pb_basis *basis, const pbi_source *source, int l)
{
    pbi_degree degree = {0};
    for (int c = 0; c < basis->n_residue_classes; c++) {
        degree.n_orders[c] = pbi_count_orders(basis, c, l);
    }
    if (l >= basis->min_degree && pbi_is_polyhedral(basis->group->family)) {
        shape_polyhedral(basis, source, l, &degree);
    } else if (l >= basis->min_degree) {
        shape_axial(basis, l, &degree);
    }
    return degree;
}

static void place_blocks(pbi_degree *degree, bool has_coeffs, pbi_arena *arena)
{
    for (int b = 0; b < degree->n_blocks; b++) {
        pbi_block *block = &degree->blocks[b];
        const size_t n_rows = (size_t)block->n_rows;
        if (has_coeffs) {
            block->coeffs = pbi_arena_take(arena, n_rows * block->n_orders + PBI_STRIP_ROWS,
                                           sizeof *block->coeffs);
        }
        block->targets = pbi_arena_take(arena, n_rows, sizeof *block->targets);
    }
}

void pbi_lay_out(pb_basis *basis, const pbi_source *source, pbi_arena *arena)
{
    basis->modulus = modulus_of(basis, source);
    choose_residue_classes(basis, source);
    for (int c = 0; c < basis->n_residue_classes; c++) {
        lay_out_residue_class(basis, c, arena);
    }
    basis->degrees = pbi_arena_take(arena, (size_t)basis->max_degree + 1, sizeof *basis->degrees);
    basis->size = 0;
    for (int l = 0; l <= basis->max_degree; l++) {
        pbi_degree degree = pbi_shape_degree(basis, source, l);
        degree.start = basis->size;
        place_blocks(&degree, pbi_is_polyhedral(basis->group->family), arena);
        basis->size += (size_t)degree.size;
        if (arena->base != NULL) {
            basis->degrees[l] = degree;
        }
    }
}
