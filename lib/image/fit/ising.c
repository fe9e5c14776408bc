/* The sums over all states of a few sites, and the choice of sampling for more. */
#include "image/fit/ising.h"

#include "image/fit/random.h"

enum {
    DRAWS_FOR_SLOPES = 4096
};

/* A state whose log-chance is this far below the likeliest one's is left out. */
static const double NEGLIGIBLE = -30;

size_t pbi_ising_scratch(size_t count)
{
    if (count <= PBI_MOST_SUMMED_SITES) {
        return 2 * ((size_t)1 << count) * sizeof(double);
    }
    return count > PB_MAX_ISING_SITES
               ? 0
               : (2 * count * count + (2 + count) * count * PBI_CHAINS) * sizeof(float);
}

/*
 * Lists the energy of each state, where bit i of its index is a_i. A state whose highest occupied
 * site is i has the energy of the state without that site, plus the site's field. The fields are
 * built up by the same doubling, so all 2ⁿ energies take O(2ⁿ) additions.
 */
static void list_energies(size_t count, const double *own, size_t own_stride, pbi_dense pairs,
                          double sign, double *energies)
{
    energies[0] = 0;
    for (size_t i = 0; i < count; i++) {
        double *fields = energies + ((size_t)1 << i);
        fields[0] = own[i * own_stride];
        for (size_t j = 0; j < i; j++) {
            const double coupling = sign * pairs.at[i * pairs.stride + j];
            for (size_t state = 0; state < (size_t)1 << j; state++) {
                fields[((size_t)1 << j) + state] = fields[state] + coupling;
            }
        }
        pbi_add_scaled(fields, 1, energies, (size_t)1 << i);
    }
}

/*
 * Finds E[aaᵀ] and the chances of 0, 1, 2... occupied sites. `chances` starts as the energies, and
 * is overwritten. Returns the logarithm of the partition function.
 */
static double sum_states(size_t count, double *chances, size_t stride, double *products,
                         double *counts)
{
    const size_t n_states = (size_t)1 << count;
    double largest = chances[0];
    for (size_t state = 1; state < n_states; state++) {
        largest = chances[state] > largest ? chances[state] : largest;
    }
    memset(counts, 0, (count + 1) * sizeof *counts);
    for (size_t state = 0; state < n_states; state++) {
        const double relative = chances[state] - largest;
        chances[state] = relative < NEGLIGIBLE ? 0 : exp(relative);
        counts[__builtin_popcount((unsigned)state)] += chances[state];
    }
    /*
     * Sums over supersets: each state's entry becomes the weight of all states that have its sites.
     */
    for (size_t bit = 1; bit < n_states; bit *= 2) {
        for (size_t first = 0; first < n_states; first += 2 * bit) {
            pbi_add_scaled(chances + first, 1, chances + first + bit, bit);
        }
    }
    for (size_t i = 0; i <= count; i++) {
        counts[i] /= chances[0];
        for (size_t j = 0; i < count && j < count; j++) {
            products[i * stride + j] = chances[(size_t)1 << i | (size_t)1 << j] / chances[0];
        }
    }
    return largest + log(chances[0]);
}

/*
 * Equally spaced quantiles of the logistic distribution, shuffled. Unlike a random sample, they
 * have no sampling error as a whole.
 */
static void list_thresholds(float *thresholds)
{
    uint64_t seed = 0;
    for (size_t i = 0; i < PBI_THRESHOLDS; i++) {
        const size_t other = pbi_random_next(&seed) % (i + 1);
        thresholds[i] = thresholds[other];
        thresholds[other] = logf(((float)i + 0.5F) / ((float)(PBI_THRESHOLDS - i) - 0.5F));
    }
    memcpy(thresholds + PBI_THRESHOLDS, thresholds, PBI_CHAINS * sizeof *thresholds);
}

pb_status pbi_ising_make(pbi_ising *ising, size_t count, const double *energies, pbi_isa isa,
                         double *products, pbi_bag *bag)
{
    *ising = (pbi_ising){.count = count, .isa = isa, .n_states = DRAWS_FOR_SLOPES};
    double *scratch;
    PBI_TAKE(bag, scratch, pbi_ising_scratch(count) / sizeof *scratch);
    if (count > PBI_MOST_SUMMED_SITES) {
        PBI_TAKE(bag, ising->energies, count * count);
        PBI_TAKE(bag, ising->thresholds, PBI_THRESHOLDS + PBI_CHAINS);
        PBI_TAKE(bag, ising->draws, PBI_PRIOR_BATCHES * count * PBI_CHAINS);
        for (size_t i = 0; i < count * count; i++) {
            ising->energies[i] = (float)energies[i];
        }
        list_thresholds(ising->thresholds);
        PBI_PICK_KERNEL(pbi_draw_prior, isa)(ising, products, scratch);
        return PB_OK;
    }
    ising->n_states = (size_t)1 << count;
    PBI_TAKE(bag, ising->log_chances, ising->n_states);
    const pbi_dense pairs = {(double *)energies, count, count};
    list_energies(count, energies, count + 1, pairs, 1, ising->log_chances);
    memcpy(scratch, ising->log_chances, ising->n_states * sizeof *scratch);
    const double log_total = sum_states(count, scratch, count, products, scratch + ising->n_states);
    for (size_t state = 0; state < ising->n_states; state++) {
        ising->log_chances[state] -= log_total;
    }
    return PB_OK;
}

double pbi_ising_state(const pbi_ising *ising, size_t state, size_t *occupied, size_t *count)
{
    const size_t chain = state / PBI_CHAINS * ising->count * PBI_CHAINS + state % PBI_CHAINS;
    *count = 0;
    for (size_t site = 0; site < ising->count; site++) {
        if (ising->draws == NULL ? state >> site & 1
                                 : ising->draws[chain + site * PBI_CHAINS] > 0) {
            occupied[(*count)++] = site;
        }
    }
    return ising->draws == NULL ? exp(ising->log_chances[state]) : 1 / (double)ising->n_states;
}

double pbi_ising_posterior(const pbi_ising *ising, const pbi_ising_image *image, double *products,
                           double *counts)
{
    if (ising->draws != NULL) {
        return PBI_PICK_KERNEL(pbi_anneal, ising->isa)(ising, image, products, counts);
    }
    double *energies = image->scratch;
    list_energies(ising->count, image->fields, 1, image->information, -1, energies);
    pbi_add_scaled(energies, 1, ising->log_chances, ising->n_states);
    return sum_states(ising->count, energies, image->information.stride, products, counts);
}
