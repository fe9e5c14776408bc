#include "project/layout.h"

#include "base/sizes.h"
#include "project/cartesian.h"
#include "project/recurrence.h"
#include "project/schedule.h"

/* Cn and Dn keep all their orders in one family, which is that of m ≡ 0 modulo 1 for all irreps. */
static int modulus_of(const pb_basis *basis, const pbi_source *source)
{
    if (pbi_is_polyhedral(basis->group->family)) {
        return source->group->n;
    }
    return basis->irrep == PB_ALL_IRREPS ? 1 : basis->group->n;
}

static bool is_member(int order, int residue, int modulus)
{
    return order % modulus == residue || order % modulus == modulus - residue;
}

int pbi_find_family(const pb_basis *basis, int residue)
{
    for (int f = 0; f < basis->n_families; f++) {
        if (basis->families[f].residue == residue) {
            return f;
        }
    }
    return -1;
}

static void choose_families(pb_basis *basis, const pbi_source *source)
{
    basis->n_families = 0;
    if (!pbi_is_polyhedral(basis->group->family)) {
        basis->families[basis->n_families++].residue =
            basis->irrep == PB_ALL_IRREPS ? 0 : basis->group->irreps[basis->irrep].wave;
        return;
    }
    for (int irrep = source->first_irrep; irrep < source->end_irrep; irrep++) {
        const pbi_parts split = pbi_parts_at(source->group->family, irrep, 0);
        for (int i = 0; i < split.count; i++) {
            if (pbi_find_family(basis, split.parts[i].residue) < 0) {
                basis->families[basis->n_families++].residue = split.parts[i].residue;
            }
        }
    }
}

static void lay_out_family(const pb_basis *basis, pbi_order_family *family, int modulus,
                           pbi_arena *arena)
{
    family->count = 0;
    for (int m = 0; m <= basis->max_degree; m++) {
        family->count += is_member(m, family->residue, modulus);
    }
    family->orders = pbi_arena_take(arena, (size_t)family->count, sizeof *family->orders);
    family->sine_sign = pbi_arena_take(arena, (size_t)family->count, sizeof *family->sine_sign);
    for (int m = 0, k = 0; arena->base != NULL && m <= basis->max_degree; m++) {
        if (is_member(m, family->residue, modulus)) {
            family->sine_sign[k] = m % modulus == family->residue ? 1 : -1;
            family->orders[k++] = m;
        }
    }
}

int pbi_find_block(const pbi_degree *degree, int family, const pbi_part *part)
{
    int index = 0;
    while (index < degree->n_blocks &&
           (degree->blocks[index].family != family ||
            degree->blocks[index].acts_on[PBI_COS] != (part->rows[PBI_COS] != PBI_NO_ROW))) {
        index++;
    }
    return index;
}

static void shape_polyhedral(const pb_basis *basis, const pbi_source *source, int l,
                             pbi_degree *degree)
{
    for (int irrep = source->first_irrep; irrep < source->end_irrep; irrep++) {
        const int copies = pb_irrep_multiplicity(source->group, irrep, l);
        const pbi_parts split = pbi_parts_at(source->group->family, irrep, l);
        for (int i = 0; i < split.count && copies > 0; i++) {
            const pbi_part *part = &split.parts[i];
            const int family = pbi_find_family(basis, part->residue);
            const int index = pbi_find_block(degree, family, part);
            if (index == degree->n_blocks) {
                degree->blocks[degree->n_blocks++] =
                    (pbi_block){.family = family,
                                .acts_on = {part->rows[PBI_COS] != PBI_NO_ROW,
                                            part->rows[PBI_SIN] != PBI_NO_ROW},
                                .n_orders = degree->n_orders[family]};
            }
            degree->blocks[index].n_rows += copies;
            degree->size += copies * part->dim;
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

static void place_blocks(pbi_degree *degree, bool has_coeffs, pbi_arena *arena)
{
    for (int b = 0; b < degree->n_blocks; b++) {
        pbi_block *block = &degree->blocks[b];
        const size_t n_rows = (size_t)block->n_rows;
        if (has_coeffs) {
            block->coeffs =
                pbi_arena_take(arena, n_rows * block->n_orders + PBI_PANEL, sizeof *block->coeffs);
        }
        block->targets = pbi_arena_take(arena, n_rows, sizeof *block->targets);
    }
}

static void lay_out_degrees(pb_basis *basis, const pbi_source *source, int modulus,
                            pbi_arena *arena)
{
    const bool polyhedral = pbi_is_polyhedral(basis->group->family);
    basis->degrees = pbi_arena_take(arena, (size_t)basis->max_degree + 1, sizeof *basis->degrees);
    basis->size = 0;
    int n_orders[PBI_MAX_FAMILIES] = {0};
    pbi_schedule counts[PBI_READERS] = {0};
    for (int l = 0; l <= basis->max_degree; l++) {
        pbi_degree degree = {.start = basis->size};
        for (int f = 0; f < basis->n_families; f++) {
            degree.n_orders[f] = n_orders[f] += is_member(l, basis->families[f].residue, modulus);
            if (l <= PBI_TABULATED_DEGREE) {
                degree.steps[f] = pbi_arena_take(arena, 3 * (size_t)pbi_steps_stride(n_orders[f]),
                                                 sizeof(double));
            }
        }
        if (l >= basis->min_degree && polyhedral) {
            shape_polyhedral(basis, source, l, &degree);
        } else if (l >= basis->min_degree) {
            shape_axial(basis, l, &degree);
        }
        place_blocks(&degree, polyhedral, arena);
        if (pbi_is_scheduled(basis)) {
            pbi_count_schedules(basis, &degree, counts);
        }
        basis->size += (size_t)degree.size;
        if (arena->base != NULL) {
            basis->degrees[l] = degree;
        }
    }
    basis->schedules = pbi_is_scheduled(basis) ? pbi_reserve_schedules(counts, arena) : NULL;
    basis->cartesian =
        pbi_has_cartesian_form(basis) ? pbi_arena_take(arena, 1, sizeof(pbi_cartesian)) : NULL;
}

void pbi_lay_out(pb_basis *basis, const pbi_source *source, pbi_arena *arena)
{
    const int modulus = modulus_of(basis, source);
    choose_families(basis, source);
    basis->n_slots = 0;
    for (int f = 0; f < basis->n_families; f++) {
        lay_out_family(basis, &basis->families[f], modulus, arena);
        basis->families[f].first_slot = basis->n_slots;
        basis->n_slots += pbi_steps_stride(basis->families[f].count);
    }

    const size_t n_degrees = (size_t)basis->max_degree + 1;
    pbi_recurrence recurrence = {0};
    basis->recurrence = pbi_arena_take(arena, 1, sizeof recurrence);
    recurrence.orders = pbi_arena_take(arena, n_degrees, sizeof *recurrence.orders);
    recurrence.inverse_roots = pbi_arena_take(arena, 2 * n_degrees, sizeof(double));
    recurrence.degree_gains = pbi_arena_take(arena, n_degrees, sizeof(double));
    if (arena->base != NULL) {
        *basis->recurrence = recurrence;
    }
    lay_out_degrees(basis, source, modulus, arena);
}
