/*
 * Makes the form of a change: its blocks, and the weights `mix` of the copies that give each map w.
 */
#include "image/fit/change.h"

#include "base/check.h"
#include "group/group.h"
#include "image/fit/law.h"
#include "image/fit/random.h"

static pb_status match_elements(pbi_change *change, const pbi_asu *asu)
{
    const size_t order = (size_t)change->group->order;
    PBI_TAKE(&change->bag, change->turns, 9 * order);
    PBI_TAKE(&change->bag, change->elements, asu->order);
    PBI_TRY(pb_group_rotations(change->group, change->turns, 9 * order));
    for (size_t own = 0; own < asu->order; own++) {
        size_t g = 0;
        /* For orthogonal matrices, Σ A[i][j]·B[i][j] reaches 3 only if A = B. */
        while (g < order && pbi_inner(change->turns + 9 * g, asu->rotations[own], 9) < 3 - 1e-9) {
            g++;
        }
        if (g == order) {
            return PBI_FAIL(PB_ERROR_MISMATCH, "The group %s lacks element %zu of the model's.",
                            change->group->name, own);
        }
        change->elements[own] = (int)g;
    }
    return PB_OK;
}

static pb_status set_support(pbi_change *change, const pbi_setting *setting, const float *support)
{
    const size_t n_voxels = pbi_voxel_count(&setting->invariants);
    if (support != NULL) {
        PBI_TRY(pbi_check_floats("support", "plane", support, setting->side,
                                 setting->side * setting->side));
    }
    PBI_TAKE(&change->bag, change->support, n_voxels);
    double whole = 0;
    for (size_t i = 0; i < n_voxels; i++) {
        const float given = support == NULL ? 1 : support[i];
        if (given < 0 || given > 1) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The support is %g at voxel %zu, but must be from 0 to 1.", given, i);
        }
        change->support[i] = given * setting->ball[i];
        change->filled += (double)change->support[i] * change->support[i];
        whole += (double)setting->ball[i] * setting->ball[i];
    }
    change->filled /= whole;
    return change->filled > 0
               ? PB_OK
               : PBI_FAIL(PB_ERROR_ARGUMENT, "The support is 0 throughout the ball.");
}

static pb_status start(pbi_change *change, const pbi_setting *setting, const float *support,
                       const pb_options *options)
{
    const size_t n_mixed = change->n_sets * (size_t)change->group->order * change->n_states;
    PBI_TRY(pbi_check_memory_cap(options, "This change", n_mixed * sizeof *change->mix));
    change->stride = pbi_dense_stride(change->n_states);
    PBI_TRY(match_elements(change, &setting->asu));
    PBI_TRY(set_support(change, setting, support));
    PBI_TAKE(&change->bag, change->blocks, change->n_states);
    PBI_TAKE(&change->bag, change->mix, n_mixed);
    return pbi_map_space_make(&change->space, change->group, PB_ALL_IRREPS, setting->side, options,
                              &change->bag);
}

/*
 * How many modes of an irrep one map u can hold: one on each row. A mode of a conjugate pair is a
 * complex vector, which takes both rows.
 */
static size_t modes_in_set(const pbi_irrep *irrep)
{
    return irrep->is_pair ? 1 : (size_t)irrep->dim;
}

static pb_status count_modes(pbi_change *change, const int *counts)
{
    for (int i = 0; i < change->group->n_irreps; i++) {
        const pbi_irrep *irrep = &change->group->irreps[i];
        if (counts[i] < 0) {
            return PBI_FAIL(PB_ERROR_ARGUMENT, "The irrep %s cannot have %d modes.", irrep->name,
                            counts[i]);
        }
        change->n_states += (size_t)counts[i] * (size_t)irrep->dim;
        change->n_sets =
            pbi_max(change->n_sets, pbi_ceil_div((size_t)counts[i], modes_in_set(irrep)));
        change->fingerprint = pbi_hash(change->fingerprint, &(double){counts[i]}, 1);
    }
    if (change->n_states < 1 || change->n_states > PB_MAX_STATES) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The modes have %zu rows, but must have from 1 to %d.",
                        change->n_states, PB_MAX_STATES);
    }
    return PB_OK;
}

/*
 * A mode is stored on row m of a map u. Its row j is then the projection (d/order)·Σ_g
 * Γ(g)[j][m]·(g·u), by the paper's operator P[j,m].
 */
static pb_status make_modes(pbi_change *change, const pbi_setting *setting, const int *counts,
                            const float *support, const pb_options *options)
{
    const pb_group *group = change->group;
    const size_t order = (size_t)group->order;
    PBI_TRY(count_modes(change, counts));
    PBI_TRY(start(change, setting, support, options));
    size_t first = 0;
    for (int irrep = 0; irrep < group->n_irreps; irrep++) {
        const size_t dim = (size_t)group->irreps[irrep].dim;
        const size_t in_set = modes_in_set(&group->irreps[irrep]);
        if (change->space.irreps[irrep].count < 2 * (size_t)counts[irrep]) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "In this box the irrep %s has %zu functions, too few for %d modes.",
                            group->irreps[irrep].name, change->space.irreps[irrep].count,
                            counts[irrep]);
        }
        for (size_t mode = 0; mode < (size_t)counts[irrep]; mode++, first += dim) {
            const pbi_state_block block = {irrep, first, mode / in_set, mode % in_set};
            change->blocks[change->n_blocks++] = block;
            for (size_t g = 0; g < order; g++) {
                double matrix[PBI_MAX_DIM * PBI_MAX_DIM];
                pbi_irrep_matrix(group, irrep, (int)g, matrix);
                double *mix = change->mix + (block.set * order + g) * change->n_states + first;
                for (size_t j = 0; j < dim; j++) {
                    mix[j] = matrix[j * dim + block.row] * (double)dim / (double)order;
                }
            }
        }
    }
    return PB_OK;
}

static void subgroup_projector(const pbi_change *change, int irrep, double *projector)
{
    const size_t dim = change->space.irreps[irrep].dim;
    memset(projector, 0, dim * dim * sizeof *projector);
    for (size_t i = 0; i < change->sites.n_kept; i++) {
        double matrix[PBI_MAX_DIM * PBI_MAX_DIM];
        pbi_irrep_matrix(change->group, irrep, change->sites.kept[i], matrix);
        pbi_add_scaled(projector, 1 / (double)change->sites.n_kept, matrix, dim * dim);
    }
}

/*
 * If the sites' subgroup H fixes the vector v, then Γ(g)v depends only on the site gH, and its
 * entries are functions on the sites that transform as Γ. This makes them orthogonal to the earlier
 * blocks by Gram-Schmidt, and adds them as a new block unless nothing is left.
 */
static void try_block(pbi_change *change, int irrep, const double *fixed, size_t *n_found,
                      double *functions)
{
    const size_t dim = change->space.irreps[irrep].dim;
    const size_t count = change->n_states;
    for (size_t site = 0; site < count; site++) {
        double matrix[PBI_MAX_DIM * PBI_MAX_DIM];
        pbi_irrep_matrix(change->group, irrep, change->sites.firsts[site], matrix);
        for (size_t j = 0; j < dim; j++) {
            functions[j * count + site] = pbi_inner(matrix + j * dim, fixed, dim);
        }
    }
    for (size_t i = 0; i < dim * *n_found; i++) {
        const double *earlier = change->to_states + i / dim * change->stride;
        double *function = functions + i % dim * count;
        pbi_add_scaled(function, -pbi_inner(function, earlier, count), earlier, count);
    }
    const double norm = sqrt(pbi_inner(functions, functions, count));
    if (norm < 1e-5 || *n_found + dim > count) {
        return;
    }
    change->blocks[change->n_blocks++] = (pbi_state_block){.irrep = irrep, .first = *n_found};
    for (size_t j = 0; j < dim; j++, ++*n_found) {
        for (size_t site = 0; site < count; site++) {
            change->to_sites[site * change->stride + *n_found] =
                change->to_states[*n_found * change->stride + site] =
                    functions[j * count + site] / norm;
        }
    }
}

static pb_status make_sites(pbi_change *change, const pbi_setting *setting, const float *support,
                            const pb_options *options)
{
    const pbi_sites *sites = &change->sites;
    const size_t count = change->n_states = sites->count;
    if (change->prior == PB_PRIOR_EACH_SITE && count > PB_MAX_ISING_SITES) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The change has %zu sites, and the most is %d.", count,
                        PB_MAX_ISING_SITES);
    }
    change->n_values = pbi_law_value_count(sites, change->prior);
    PBI_TRY(start(change, setting, support, options));
    double *functions;
    PBI_TAKE(&change->bag, functions, PBI_MAX_DIM * count);
    PBI_TAKE(&change->bag, change->to_sites, count * change->stride);
    PBI_TAKE(&change->bag, change->to_states, count * change->stride);
    size_t n_found = 0;
    for (int irrep = 0; irrep < change->group->n_irreps; irrep++) {
        const size_t dim = change->space.irreps[irrep].dim;
        double projector[PBI_MAX_DIM * PBI_MAX_DIM];
        subgroup_projector(change, irrep, projector);
        for (size_t i = 0; i < dim; i++) {
            try_block(change, irrep, projector + i * dim, &n_found, functions);
        }
    }
    for (size_t g = 0; g < (size_t)change->group->order; g++) {
        const size_t site = (size_t)sites->site_of[g];
        pbi_add_scaled(change->mix + g * count, 1 / (double)sites->n_kept,
                       change->to_sites + site * change->stride, count);
        change->fingerprint = pbi_hash(change->fingerprint, &(double){(double)site}, 1);
    }
    return PB_OK;
}

static pbi_change *allocate(const pb_group *group, uint64_t kind)
{
    pbi_change *made = pbi_alloc(1, sizeof *made);
    if (made != NULL) {
        *made = (pbi_change){.owners = 1,
                             .group = pbi_group_retain(group),
                             .fingerprint = pbi_hash_group(kind, group)};
    }
    return made;
}

static pb_status hand_over(pb_status status, pbi_change *made, pbi_change **change)
{
    if (status == PB_OK) {
        *change = made;
    } else {
        pbi_change_free(made);
    }
    return status;
}

pb_status pbi_change_of_modes(const pbi_setting *setting, const pb_group *group, const int *counts,
                              const float *support, const pb_options *options, pbi_change **change)
{
    pbi_change *made = allocate(group, 0);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    return hand_over(make_modes(made, setting, counts, support, options), made, change);
}

pb_status pbi_change_at_sites(const pbi_setting *setting, int prior, size_t n_elements,
                              const int *elements, const float *support, const pb_options *options,
                              pbi_change **change)
{
    if (prior != PB_PRIOR_ONE_SITE && prior != PB_PRIOR_EACH_SITE) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no prior %d.", prior);
    }
    pbi_change *made = allocate(setting->group, 1 + (uint64_t)prior);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->has_sites = true;
    made->prior = (pb_prior)prior;
    made->n_sets = 1;
    pb_status status = pbi_sites_make(&made->sites, made->group, n_elements, elements, &made->bag);
    if (status == PB_OK) {
        status = make_sites(made, setting, support, options);
    }
    return hand_over(status, made, change);
}

void pbi_change_free(pbi_change *change)
{
    if (change != NULL && pbi_owners_drop(&change->owners)) {
        pb_ball_free(change->space.ball);
        pb_group_free(change->group);
        pbi_bag_empty(&change->bag);
        pbi_free(change);
    }
}

size_t pbi_blocks_alike(const pbi_change *change, size_t block)
{
    size_t end = block;
    while (end < change->n_blocks && change->blocks[end].irrep == change->blocks[block].irrep) {
        end++;
    }
    return end - block;
}

void pbi_keep_subgroup(const pbi_change *change, double *coeffs)
{
    for (int irrep = 0; irrep < change->group->n_irreps; irrep++) {
        const pbi_irrep_places rows = change->space.irreps[irrep];
        double projector[PBI_MAX_DIM * PBI_MAX_DIM];
        subgroup_projector(change, irrep, projector);
        for (size_t i = 0; i < rows.count; i++) {
            double vector[PBI_MAX_DIM];
            for (size_t j = 0; j < rows.dim; j++) {
                vector[j] = coeffs[rows.places[j * rows.count + i]];
            }
            for (size_t j = 0; j < rows.dim; j++) {
                coeffs[rows.places[j * rows.count + i]] =
                    pbi_inner(projector + j * rows.dim, vector, rows.dim);
            }
        }
    }
}
