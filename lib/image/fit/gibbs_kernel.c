/*
 * Gibbs sampling of the Ising law of ising.h, with a Markov chain in each lane. Given the other
 * sites, site i is occupied with the chance 1/(1 + e^(-f)), where its field is f = E_ii + Σ_j
 * E_ij·a_j. So a draw only compares f with a tabulated draw from the logistic distribution, and
 * needs no exponential.
 */
#include "base/sizes.h"
#include "image/fit/floats.h"
#include "image/fit/ising.h"
#include "image/fit/random.h"

enum {
    VECTORS = PBI_CHAINS / PBI_FLOAT_LANES,
    SETS = 8 / VECTORS, /* of partial sums, to hide the latency */
    LEAST_ANNEALING_SWEEPS = 16,
    AVERAGING_SWEEPS = 6,
    BURNING_SWEEPS = 20,
    PRIOR_SWEEPS = 24
};

typedef struct chains {
    pbi_fvec at[VECTORS];
} chains;

typedef struct sampler {
    size_t count;
    const float *thresholds;
    uint64_t seed;
    float *couplings; /* [count][count], with 0 on the diagonal */
    float fields[PB_MAX_ISING_SITES];
    chains *states;  /* [site] */
    chains *chances; /* [site], summed over the sweeps */
    pbi_fvec *mixed; /* [site][site]: the sums of one's chance times another's amount */
    double drawn[PB_MAX_ISING_SITES];
} sampler;

/* start + Σ_j row[j]·states[j] over the first `count` sites. */
PBI_INLINE chains field_of(float start, const float *row, const chains *states, size_t count)
{
    chains sums[SETS] = {{{{0}}}};
    size_t j = 0;
    for (; j + SETS <= count; j += SETS) {
        PBI_UNROLL
        for (int i = 0; i < SETS * VECTORS; i++) {
            pbi_fvec *sum = &sums[i / VECTORS].at[i % VECTORS];
            *sum = pbi_ffma(pbi_fsplat(row[j + (size_t)i / VECTORS]),
                            states[j + (size_t)i / VECTORS].at[i % VECTORS], *sum);
        }
    }
    chains total;
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        total.at[v] = pbi_fsplat(start);
        for (size_t rest = j; rest < count; rest++) {
            total.at[v] = pbi_ffma(pbi_fsplat(row[rest]), states[rest].at[v], total.at[v]);
        }
        PBI_UNROLL
        for (int set = 0; set < SETS; set++) {
            total.at[v] += sums[set].at[v];
        }
    }
    return total;
}

/* In each chain, 1 with the chance 1/(1 + e^(-field)), and else 0. */
PBI_INLINE chains draw(sampler *work, chains field)
{
    const float *thresholds = work->thresholds + pbi_random_next(&work->seed) % PBI_THRESHOLDS;
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        field.at[v] =
            pbi_fwhere(field.at[v] > PBI_FVEC(thresholds + v * PBI_FLOAT_LANES), pbi_fsplat(1));
    }
    return field;
}

/*
 * Adds up a site's chance given the others, in place of its drawn amount. Both have the same mean,
 * but the chance has far less variance (Rao-Blackwellisation).
 */
PBI_INLINE void note_chance(sampler *work, size_t site, chains field)
{
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        field.at[v] = 1 / (1 + pbi_fexp(-field.at[v]));
        work->chances[site].at[v] += field.at[v];
    }
    for (size_t other = 0; other < work->count; other++) {
        pbi_fvec sum = work->mixed[site * work->count + other];
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            sum = pbi_ffma(field.at[v], work->states[other].at[v], sum);
        }
        work->mixed[site * work->count + other] = sum;
    }
}

PBI_INLINE float sum_of(const chains *values)
{
    pbi_fvec sum = {0};
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        sum += values->at[v];
    }
    return pbi_fsum(sum);
}

static void sweep(sampler *work, bool is_noted)
{
    for (size_t site = 0; site < work->count; site++) {
        const chains field = field_of(work->fields[site], work->couplings + site * work->count,
                                      work->states, work->count);
        if (is_noted) {
            note_chance(work, site, field);
        }
        work->states[site] = draw(work, field);
        work->drawn[site] += is_noted ? sum_of(&work->states[site]) : 0;
    }
}

/* Sets the fields and couplings to the prior's energies plus `share` times an image's. */
static void set_energies(sampler *work, const float *prior, float share, const float *image)
{
    const size_t count = work->count;
    for (size_t i = 0; i < count * count; i++) {
        work->couplings[i] = prior[i] + share * image[i];
    }
    for (size_t site = 0; site < count; site++) {
        work->fields[site] = work->couplings[site * (count + 1)];
        work->couplings[site * (count + 1)] = 0;
    }
}

/* Lays the sampler out in the scratch space. Returns room for count² further floats. */
static float *start(sampler *work, const pbi_ising *ising, uint64_t seed, void *scratch)
{
    const size_t count = ising->count;
    *work = (sampler){.count = count, .thresholds = ising->thresholds, .seed = seed};
    work->states = scratch;
    work->chances = work->states + count;
    work->mixed = (pbi_fvec *)(work->chances + count);
    work->couplings = (float *)(work->mixed + count * count);
    memset(work->chances, 0, (size_t)((char *)work->couplings - (char *)work->chances));
    return work->couplings + count * count;
}

/*
 * Estimates E[aaᵀ]. E[a_i] is the mean of site i's chance, and the covariance of two sites is that
 * of one's chance with the other's drawn amount. Using the chances of both would be biased.
 */
static void find_products(const sampler *work, double samples, size_t stride, double *products)
{
    const size_t count = work->count;
    double given[PB_MAX_ISING_SITES];
    for (size_t i = 0; i < count; i++) {
        given[i] = sum_of(&work->chances[i]) / samples;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            const double mixed = pbi_fsum(work->mixed[i * count + j] + work->mixed[j * count + i]);
            const double drawn = given[i] * work->drawn[j] + given[j] * work->drawn[i];
            products[i * stride + j] = products[j * stride + i] =
                (mixed - drawn) / (2 * samples) + given[i] * given[j];
        }
        products[i * stride + i] = given[i];
    }
}

/*
 * A Gibbs move that flips all sites at once. With strong couplings, flips of single sites would
 * hardly ever take a chain from full particles to empty ones. The flip gains the energy total + Σ
 * gains·a.
 */
static void turn_over(sampler *work, const float *gains, float total)
{
    const chains is_turned = draw(work, field_of(total, gains, work->states, work->count));
    for (size_t site = 0; site < work->count; site++) {
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            work->states[site].at[v] = pbi_fabs(work->states[site].at[v] - is_turned.at[v]);
        }
    }
}

void PBI_KERNEL(pbi_draw_prior)(const pbi_ising *ising, double *products, void *scratch)
{
    const size_t count = ising->count;
    sampler work;
    float *gains = start(&work, ising, 1, scratch);
    set_energies(&work, ising->energies, 0, ising->energies);
    float total = 0;
    for (size_t i = 0; i < count; i++) {
        gains[i] = -2 * work.fields[i];
        for (size_t j = 0; j < count; j++) {
            gains[i] -= work.couplings[i * count + j];
        }
        total -= gains[i] / 2;
    }
    for (size_t batch = 0; batch < PBI_PRIOR_BATCHES; batch++) {
        work.states = (chains *)ising->draws + batch * count;
        for (size_t site = 0; site < count; site++) {
            work.states[site] = draw(&work, (chains){{{0}}});
        }
        for (int round = -BURNING_SWEEPS; round < PRIOR_SWEEPS; round++) {
            turn_over(&work, gains, total);
            sweep(&work, round >= 0);
        }
    }
    find_products(&work, PBI_PRIOR_BATCHES * PBI_CHAINS * PRIOR_SWEEPS, count, products);
}

static void add_energies(const sampler *work, const float *energies, chains *sums)
{
    for (size_t site = 0; site < work->count; site++) {
        const float *row = energies + site * work->count;
        const chains field = field_of(row[site], row, work->states, site);
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            sums->at[v] = pbi_ffma(field.at[v], work->states[site].at[v], sums->at[v]);
        }
    }
}

/*
 * Systematic resampling of the chains by their importance weights e^(energy/steps). Returns the
 * logarithm of the mean weight, which estimates the log-evidence.
 */
static double resample(sampler *work, const float *energies, double steps)
{
    double weights[PBI_CHAINS];
    double largest = energies[0];
    for (int chain = 1; chain < PBI_CHAINS; chain++) {
        largest = energies[chain] > largest ? energies[chain] : largest;
    }
    double mean = 0;
    double square = 0;
    for (int chain = 0; chain < PBI_CHAINS; chain++) {
        weights[chain] = exp((energies[chain] - largest) / steps);
        mean += weights[chain] / PBI_CHAINS;
        square += weights[chain] * weights[chain] / PBI_CHAINS;
    }
    int parents[PBI_CHAINS];
    double bound = weights[0];
    for (int chain = 0, parent = 0; chain < PBI_CHAINS; chain++) {
        while (parent + 1 < PBI_CHAINS && bound < (chain + 0.5) * mean) {
            bound += weights[++parent];
        }
        parents[chain] = parent;
    }
    for (size_t site = 0; site < work->count; site++) {
        float before[PBI_CHAINS];
        memcpy(before, &work->states[site], sizeof before);
        for (int chain = 0; chain < PBI_CHAINS; chain++) {
            ((float *)&work->states[site])[chain] = before[parents[chain]];
        }
    }
    /*
     * The logarithm of a sample mean is biased low. The last term corrects that to the first order.
     */
    return largest / steps + log(mean) + (square / (mean * mean) - 1) / (2 * PBI_CHAINS);
}

/*
 * Annealed importance sampling (Neal, 2001). The chains start at draws from the prior, and the
 * image's log-likelihood is turned on in equal steps, with one sweep at each. After resampling, a
 * few more sweeps give the posterior's moments.
 */
double PBI_KERNEL(pbi_anneal)(const pbi_ising *ising, const pbi_ising_image *image,
                              double *products, double *counts)
{
    const size_t count = ising->count;
    sampler work;
    float *energies = start(&work, ising, image->seed, image->scratch);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            energies[i * count + j] =
                (float)-image->information.at[i * image->information.stride + j];
        }
        energies[i * count + i] = (float)image->fields[i];
    }
    const size_t batch = pbi_random_next(&work.seed) % PBI_PRIOR_BATCHES;
    memcpy(work.states, (chains *)ising->draws + batch * count, count * sizeof(chains));

    const size_t steps = pbi_max(LEAST_ANNEALING_SWEEPS, count / 2);
    chains sums = {{{0}}};
    for (size_t step = 1; step <= steps; step++) {
        add_energies(&work, energies, &sums);
        set_energies(&work, ising->energies, (float)step / (float)steps, energies);
        sweep(&work, false);
    }
    const double log_evidence = resample(&work, (const float *)&sums, (double)steps);

    memset(counts, 0, (count + 1) * sizeof *counts);
    for (size_t site = 0; site < count; site++) {
        energies[site] = 1;
    }
    for (int round = 0; round < AVERAGING_SWEEPS; round++) {
        sweep(&work, true);
        const chains occupied = field_of(0, energies, work.states, count);
        for (int chain = 0; chain < PBI_CHAINS; chain++) {
            counts[(size_t)((const float *)&occupied)[chain]] +=
                1.0 / (PBI_CHAINS * AVERAGING_SWEEPS);
        }
    }
    find_products(&work, PBI_CHAINS * AVERAGING_SWEEPS, image->information.stride, products);
    return log_evidence;
}
