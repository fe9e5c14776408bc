/* The laws of a change at sites, against sums over all states and differences of those sums. */
#include "image/fit/law.h"
#include "support/matrices.h"
#include "support/support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SITES = 14,
    STRIDE = 16,
    MOST_SCORES = MOST_SITES + 3
};

typedef struct problem {
    pbi_sites sites;
    pb_prior prior;
    size_t n_values;
    double point[MOST_SCORES]; /* the logarithm of the size, the values, and the offset */
    double evidence[(MOST_SITES + 1) * STRIDE];
} problem;

typedef struct moments {
    double log_total;
    double mean[MOST_SITES];
    double products[MOST_SITES][MOST_SITES];
    double counts[MOST_SITES + 1];
} moments;

static double prior_weight(const problem *given, const double *a, size_t n_occupied)
{
    const size_t count = given->sites.count;
    const double *values = given->point + 1;
    if (given->prior == PB_PRIOR_ONE_SITE) {
        return n_occupied == 0 ? 1 - values[0] : n_occupied == 1 ? values[0] / (double)count : 0;
    }
    const double centre = values[given->n_values - 1];
    double energy = values[0] * (double)n_occupied;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            energy +=
                values[given->sites.classes[i * count + j]] * (a[i] - centre) * (a[j] - centre);
        }
    }
    return exp(energy);
}

static double likelihood(const problem *given, const double *a, double chance)
{
    const size_t count = given->sites.count;
    const double size = exp(given->point[0]);
    double z[MOST_SITES];
    for (size_t i = 0; i < count; i++) {
        z[i] = size * (a[i] - chance + given->point[given->n_values + 1]);
    }
    double exponent = dot_product(count, given->evidence + count * STRIDE, z);
    for (size_t i = 0; i < count; i++) {
        exponent -= z[i] * dot_product(count, given->evidence + i * STRIDE, z) / 2;
    }
    return exp(exponent);
}

/* Of the posterior, given the moments of the prior; and with NULL, of the prior itself. */
static moments sum_states(const problem *given, const moments *prior, bool wants_products)
{
    const size_t count = given->sites.count;
    moments sums = {0};
    double total = 0;
    for (unsigned state = 0; state < 1U << count; state++) {
        double a[MOST_SITES] = {0};
        for (size_t i = 0; i < count; i++) {
            a[i] = state >> i & 1;
        }
        const size_t n_occupied = (size_t)__builtin_popcount(state);
        const double weight = prior_weight(given, a, n_occupied) *
                              (prior == NULL ? 1 : likelihood(given, a, prior->mean[0]));
        total += weight;
        sums.counts[n_occupied] += weight;
        for (size_t i = 0; i < count; i++) {
            sums.mean[i] += weight * a[i];
            for (size_t j = 0; wants_products && j < count; j++) {
                sums.products[i][j] += weight * a[i] * a[j];
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        sums.mean[i] /= total;
        sums.counts[i] /= total;
        for (size_t j = 0; j < count; j++) {
            sums.products[i][j] /= total;
        }
    }
    sums.counts[count] /= total;
    sums.log_total = log(total) - (prior == NULL ? 0 : prior->log_total);
    return sums;
}

static double log_evidence_after(problem moved, size_t index, double step)
{
    moved.point[index] += step;
    const moments prior = sum_states(&moved, NULL, false);
    return sum_states(&moved, &prior, false).log_total;
}

/* M is the products of random columns, which overlap. */
static problem new_problem(const char *name, size_t n_kept, pb_prior prior, pbi_bag *bag)
{
    uint64_t seed = 5;
    pb_group *group = new_group(name);
    int kept[2] = {0, 1};
    while (n_kept == 2 && pb_group_inverse(group, kept[1]) != kept[1]) {
        kept[1]++;
    }
    problem made = {.prior = prior};
    assert_ok(pbi_sites_make(&made.sites, group, n_kept, kept, bag));
    pb_group_free(group);
    const size_t count = made.sites.count;
    made.n_values = pbi_law_value_count(&made.sites, prior);
    for (size_t i = 0; i < made.n_values; i++) {
        made.point[1 + i] = i + 1 == made.n_values ? 0.3 : 0.5 * random_normal(&seed);
    }
    double *columns = new_normals(&seed, count * STRIDE);
    for (size_t i = 0; i < count; i++) {
        made.evidence[count * STRIDE + i] = 1.5 * random_normal(&seed);
        for (size_t j = 0; j < count; j++) {
            made.evidence[i * STRIDE + j] =
                dot_product(STRIDE, columns + i * STRIDE, columns + j * STRIDE) / 8;
        }
    }
    free(columns);
    return made;
}

static void check_prior(const pbi_law *law, const moments *prior, double tolerance)
{
    const size_t count = law->sites->count;
    const double chance = prior->mean[0];
    for (size_t i = 0; i < count * count; i++) {
        assert_near(law->class_products[law->sites->classes[i]],
                    prior->products[i / count][i % count], tolerance);
    }
    const double none[MOST_SCORES * (MOST_SCORES + 1)] = {0};
    double figures[2 * MOST_SITES];
    assert_ok(pbi_law_figures(law, (const double *[]){none, none}, figures));
    assert_near(figures[0], chance, tolerance);
    for (size_t i = 1; i < count; i++) {
        assert_near(figures[2 * i] * chance * (1 - chance), prior->products[0][i] - chance * chance,
                    tolerance);
    }
}

/* The means over `n_seeds` posteriors. */
typedef struct answer {
    moments moments;
    double scores[MOST_SCORES];
} answer;

static answer average_posteriors(problem *given, const pbi_law *law, int n_seeds)
{
    const size_t count = given->sites.count;
    pbi_amounts amounts;
    pbi_arena arena = {0};
    pbi_amounts_reserve(&amounts, &arena, count, STRIDE);
    arena = (pbi_arena){.base = pbi_alloc_zeroed(arena.used, 1)};
    pbi_amounts_reserve(&amounts, &arena, count, STRIDE);
    answer got = {0};
    const double share = 1.0 / n_seeds;
    for (int seed = 0; seed < n_seeds; seed++) {
        pbi_law_posterior(law, (pbi_dense){given->evidence, count, STRIDE}, (uint64_t)seed,
                          &amounts);
        got.moments.log_total += share * amounts.log_evidence;
        pbi_add_scaled(got.scores, share, amounts.scores, given->n_values + 2);
        pbi_add_scaled(got.moments.counts, share, amounts.counts, count + 1);
        for (size_t i = 0; i < count; i++) {
            const double chance = amounts.mean[i] + law->chance;
            got.moments.mean[i] += share * chance;
            for (size_t j = 0; j < count; j++) {
                got.moments.products[i][j] += share * (amounts.covariance[i * STRIDE + j] +
                                                       chance * (amounts.mean[j] + law->chance));
            }
        }
    }
    pbi_free(arena.base);
    return got;
}

static void check_law(const char *name, size_t n_kept, pb_prior kind, int n_seeds,
                      double moment_tolerance, double score_tolerance)
{
    pbi_bag bag = {0};
    problem given = new_problem(name, n_kept, kind, &bag);
    const size_t count = given.sites.count;
    const moments prior = sum_states(&given, NULL, true);
    const moments posterior = sum_states(&given, &prior, true);
    /* The centre of an Ising law is not fitted, and has the score 0. */
    double scores[MOST_SCORES] = {0};
    for (size_t i = 0; i < given.n_values + 2; i++) {
        if (kind == PB_PRIOR_ONE_SITE || i != given.n_values) {
            scores[i] =
                (log_evidence_after(given, i, 1e-5) - log_evidence_after(given, i, -1e-5)) / 2e-5;
        }
    }
    pbi_isa best;
    assert_ok(pbi_isa_choose(&best));
    for (pbi_isa isa = PBI_PORTABLE; isa <= best; isa++) {
        pbi_law law;
        assert_ok(pbi_law_make(&law, &given.sites, kind, given.point + 1, isa, &bag));
        check_prior(&law, &prior, moment_tolerance);
        const answer got = average_posteriors(&given, &law, n_seeds);
        assert_near(got.moments.log_total, posterior.log_total, 3 * moment_tolerance);
        assert_all_near(got.moments.mean, posterior.mean, count, moment_tolerance);
        assert_all_near(got.moments.counts, posterior.counts, count + 1, moment_tolerance);
        for (size_t i = 0; i < count; i++) {
            assert_all_near(got.moments.products[i], posterior.products[i], count,
                            moment_tolerance);
        }
        assert_all_near(got.scores, scores, given.n_values + 2, score_tolerance);
    }
    pbi_bag_empty(&bag);
}

static void one_site_is_the_sum_over_states(void **state)
{
    (void)state;
    check_law("C1", 1, PB_PRIOR_ONE_SITE, 1, 1e-14, 1e-8);
    check_law("D3", 1, PB_PRIOR_ONE_SITE, 1, 1e-14, 1e-8);
}

static void a_few_ising_sites_are_the_sum_over_states(void **state)
{
    (void)state;
    check_law("C1", 1, PB_PRIOR_EACH_SITE, 1, 1e-14, 1e-8);
    check_law("C5", 1, PB_PRIOR_EACH_SITE, 1, 1e-14, 1e-8);
    check_law("O", 2, PB_PRIOR_EACH_SITE, 1, 2e-13, 1e-8);
}

/* The tolerances are a few standard errors of the draws. */
static void many_ising_sites_are_sampled_without_bias(void **state)
{
    (void)state;
    check_law("D7", 1, PB_PRIOR_EACH_SITE, 400, 0.01, 0.06);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_site_is_the_sum_over_states),
        cmocka_unit_test(a_few_ising_sites_are_the_sum_over_states),
        cmocka_unit_test(many_ising_sites_are_sampled_without_bias),
    };
    return RUN_TESTS(tests);
}
