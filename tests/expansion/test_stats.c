/* Symmetric statistics against the plain ones of the sample enlarged by the group. */
#include "samples.h"

typedef struct ensemble {
    const pb_basis *basis;
    size_t n_shells;
    size_t length; /* of a sample */
    size_t n_copies;
    double *deviations; /* [n_copies][length]: all rotated samples, less their mean */
    double *mean;
} ensemble;

/* The first copy comes off before the mean is summed, which is exact where the mean is large. */
static ensemble enlarge(const pb_basis *basis, size_t n_shells, size_t n_samples,
                        const double *samples)
{
    const int order = pb_group_order(pb_basis_group(basis));
    const size_t length = n_shells * pb_basis_size(basis);
    const size_t n_copies = n_samples * (size_t)order;
    double *copies = new_doubles(n_copies * length);
    double *mean = new_doubles(length);
    for (int element = 0; element < order; element++) {
        assert_ok(pb_rotate_by_element(basis, element, n_samples * n_shells, samples,
                                       copies + (size_t)element * n_samples * length,
                                       n_samples * length));
    }
    for (size_t a = 0; a < length; a++) {
        long double sum = 0;
        for (size_t i = 0; i < n_copies; i++) {
            copies[i * length + a] -= samples[a];
            sum += copies[i * length + a];
        }
        const double offset = (double)(sum / n_copies);
        for (size_t i = 0; i < n_copies; i++) {
            copies[i * length + a] -= offset;
        }
        mean[a] = samples[a] + offset;
    }
    return (ensemble){basis, n_shells, length, n_copies, copies, mean};
}

static double plain_covariance(const ensemble *all, size_t a, size_t b)
{
    long double sum = 0;
    for (size_t i = 0; i < all->n_copies; i++) {
        sum += all->deviations[i * all->length + a] * all->deviations[i * all->length + b];
    }
    return (double)(sum / all->n_copies);
}

/* The lines of the full covariance that belong to one irrep, zeros included. */
static void assert_covariance(const ensemble *all, const pb_stats *stats, int irrep)
{
    const size_t size = pb_basis_size(all->basis);
    const size_t dim = (size_t)pb_irrep_dim(pb_basis_group(all->basis), irrep);
    const size_t side = pb_stats_block_size(stats, irrep);
    bool *belongs = test_calloc(all->length + 1, sizeof *belongs);
    for (size_t a = 0; a < all->length; a++) {
        int its_irrep;
        assert_ok(pb_basis_label(all->basis, a % size, NULL, &its_irrep, NULL, NULL));
        belongs[a] = its_irrep == irrep;
    }
    double *blocks = new_blocks(stats, irrep);
    size_t i = 0; /* i and j count the irrep's entries: variable, then row */
    for (size_t a = 0; a < all->length; i += belongs[a++]) {
        for (size_t b = 0, j = 0; belongs[a] && b < all->length; j += belongs[b++]) {
            const size_t at = i / dim * side + j / dim;
            const double sign = (double)(j % dim) - (double)(i % dim);
            const double actual = !belongs[b] ? 0
                                  : sign == 0 ? blocks[at]
                                              : sign * blocks[side * side + at];
            assert_near(actual, plain_covariance(all, a, b), 1e-13);
        }
    }
    assert_int_equal(i, side * dim);
    free(blocks);
    test_free(belongs);
}

static void assert_variance(const ensemble *all, const pb_stats *stats, uint64_t *seed,
                            size_t n_points)
{
    const size_t per_copy = all->n_shells * n_points;
    double *xyz = new_points(seed, n_points);
    double *values =
        new_plain_sums(all->basis, all->n_copies * all->n_shells, all->deviations, n_points, xyz);
    double *variances = new_output(per_copy);
    assert_ok(pb_stats_variance(stats, n_points, xyz, variances, per_copy));
    for (size_t at = 0; at < per_copy; at++) {
        long double sum = 0;
        for (size_t i = 0; i < all->n_copies; i++) {
            sum += values[i * per_copy + at] * values[i * per_copy + at];
        }
        const double expected = (double)(sum / all->n_copies);
        assert_near(variances[at], expected, 1e-13 * (1 + expected));
    }
    free(variances);
    free(values);
    free(xyz);
}

typedef struct trial {
    basis_case basis;
    size_t n_shells;
    size_t n_samples;
    size_t n_points;
    double invariant_mean;
} trial;

static double *new_trial_samples(const pb_basis *basis, uint64_t *seed, trial spec)
{
    const size_t length = spec.n_shells * pb_basis_size(basis);
    double *samples = new_samples(seed, spec.n_samples, length, 1);
    double *mean = new_normals(seed, length);
    assert_ok(pb_project(basis, 0, spec.n_shells, mean, mean, length));
    for (size_t i = 0; i < spec.n_samples * length; i++) {
        samples[i] += spec.invariant_mean * mean[i % length];
    }
    free(mean);
    return samples;
}

/* The samples arrive in calls of 1, 5, 25 and so on. */
static void run_trial(trial spec)
{
    uint64_t seed = spec.n_samples;
    pb_basis *basis = new_case(spec.basis, 1);
    double *samples = new_trial_samples(basis, &seed, spec);
    const ensemble all = enlarge(basis, spec.n_shells, spec.n_samples, samples);
    pb_stats *stats = new_stats(basis, spec.n_shells, 0, NULL);
    for (size_t done = 0, step = 1; done < spec.n_samples; done += step, step *= 5) {
        const size_t count = step < spec.n_samples - done ? step : spec.n_samples - done;
        assert_ok(pb_stats_add(stats, count, samples + done * all.length));
    }
    assert_int_equal(pb_stats_count(stats), spec.n_samples);

    double *mean = new_output(all.length);
    assert_ok(pb_stats_mean(stats, mean, all.length));
    assert_all_near(mean, all.mean, all.length, 1e-14 + 1e-15 * spec.invariant_mean);
    for (int irrep = 0; irrep < pb_irrep_count(pb_basis_group(basis)); irrep++) {
        assert_covariance(&all, stats, irrep);
    }
    assert_variance(&all, stats, &seed, spec.n_points);
    free(mean);
    pb_stats_free(stats);
    free(all.mean);
    free(all.deviations);
    free(samples);
    pb_basis_free(basis);
}

static void every_kind_of_basis_matches_the_enlarged_sample(void **state)
{
    (void)state;
    static const basis_case cases[] = {
        {"I", 0, 6, PB_ALL_IRREPS, false},
        {"I2", 0, 16, 0, false},
        {"I", 2, 6, 4, true},
        {"I", 1, 5, 0, false},
        {"O", 0, 5, PB_ALL_IRREPS, true},
        {"T", 0, 6, PB_ALL_IRREPS, false},
        {"relion:T", 1, 8, 1, false},
        {"C1", 0, 3, 0, false},
        {"C3", 0, 4, PB_ALL_IRREPS, false},
        {"C4", 1, 4, PB_ALL_IRREPS, true},
        {"C7", 0, 6, 3, false},
        {"C12", 0, 3, PB_ALL_IRREPS, false},
        {"D2", 0, 4, PB_ALL_IRREPS, false},
        {"D5", 0, 5, PB_ALL_IRREPS, false},
        {"Td", 0, 5, PB_ALL_IRREPS, true},
        {"Th", 0, 5, PB_ALL_IRREPS, false},
        {"S4", 0, 4, PB_ALL_IRREPS, false},
        {"D3h", 0, 4, PB_ALL_IRREPS, false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run_trial((trial){cases[i], 1, 1, 3, 0});
        run_trial((trial){cases[i], 3, 8, 70, 0});
    }
}

static void long_streams_wide_blocks_and_many_points_match_too(void **state)
{
    (void)state;
    run_trial((trial){{"T", 0, 3, PB_ALL_IRREPS, false}, 2, 700, 5, 0});
    run_trial((trial){{"C1", 0, 9, PB_ALL_IRREPS, false}, 11, 9, 5, 0});
    run_trial((trial){{"C3", 0, 8, 1, false}, 20, 3, 5, 0});
    run_trial((trial){{"C3", 0, 2, PB_ALL_IRREPS, false}, 2, 3, 4200, 0});
}

static void a_large_mean_costs_no_digits(void **state)
{
    (void)state;
    run_trial((trial){{"T", 0, 4, PB_ALL_IRREPS, false}, 2, 500, 20, 1e6});
    run_trial((trial){{"I", 0, 12, 0, false}, 3, 500, 20, 1e6});
    run_trial((trial){{"C5", 0, 3, PB_ALL_IRREPS, false}, 1, 500, 20, 1e12});
}

/* Samples (1,0 | 0,1) of C3's E in two shells: each rotated copy has a0·b1 - a1·b0 = 1. */
static void a_quarter_turn_between_shells_is_antisymmetric(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("C3", 1, 1, 1);
    const double sample[4] = {1, 0, 0, 1};
    const double expected[8] = {0.5, 0, 0, 0.5, 0, 0.5, -0.5, 0};
    pb_stats *stats = new_stats(basis, 2, 1, sample);
    pb_basis_free(basis);
    double *blocks = new_blocks(stats, 1);
    assert_all_near(blocks, expected, 8, 0);
    free(blocks);
    pb_stats_free(stats);
}

static double *state_and_variances(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const size_t n_shells = 12;
    const size_t n_samples = 300;
    const size_t n_points = 300;
    double *samples = new_samples(seed, n_samples, n_shells * pb_basis_size(basis), 3);
    pb_stats *stats = new_stats(basis, n_shells, n_samples, samples);
    double *xyz = new_points(seed, n_points);
    const size_t state_len = pb_stats_export_size(stats);
    *length = state_len + n_shells * n_points;
    double *out = new_doubles(*length);
    assert_ok(pb_stats_export(stats, out, state_len));
    assert_ok(pb_stats_variance(stats, n_points, xyz, out + state_len, n_shells * n_points));
    free(xyz);
    pb_stats_free(stats);
    free(samples);
    return out;
}

static void threads_change_nothing(void **state)
{
    (void)state;
    check_any_threads((basis_case){"C3", 0, 11, PB_ALL_IRREPS, false}, state_and_variances);
}

static void the_size_is_checked_first(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I", 0, 20, PB_ALL_IRREPS);
    pb_stats *stats = NULL;
    assert_refused(pb_stats_new(basis, 10000, NULL, &stats), PB_ERROR_MEMORY_CAP, "memory cap");
    assert_refused(pb_stats_new(basis, SIZE_MAX / 3, NULL, &stats), PB_ERROR_MEMORY_CAP, "bytes");
    assert_refused(pb_stats_new(basis, 0, NULL, &stats), PB_ERROR_ARGUMENT, "shells");
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_memory_cap(options, 1 << 20));
    assert_refused(pb_stats_new(basis, 10, options, &stats), PB_ERROR_MEMORY_CAP, "accumulator");
    assert_null(stats);
    assert_ok(pb_stats_new(basis, 2, options, &stats));
    pb_stats_free(stats);
    pb_options_free(options);
    pb_basis_free(basis);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    pb_stats *stats = new_stats(basis, 1, 0, NULL);
    const double samples[16] = {1, 2, 3, 4, 5, 1e141, 7, 8, 1, 2, 3, 4, 5, NAN, 7, 8};
    double *out = new_output(4);
    assert_refused(pb_stats_mean(stats, out, 4), PB_ERROR_ARGUMENT, "no samples");
    assert_refused(pb_stats_covariance(stats, 0, out, NULL, 4), PB_ERROR_ARGUMENT, "no samples");
    assert_refused(pb_stats_variance(stats, 1, samples, out, 4), PB_ERROR_ARGUMENT, "no samples");

    assert_ok(pb_stats_add(stats, 1, samples));
    double *before = new_state(stats);
    assert_refused(pb_stats_add(stats, 2, samples), PB_ERROR_ARGUMENT, "Sample 1 is too large");
    assert_refused(pb_stats_add(stats, 2, samples + 8), PB_ERROR_NOT_FINITE, "sample 1");
    assert_refused(pb_stats_add(stats, 1, NULL), PB_ERROR_ARGUMENT, "coeffs");
    double *after = new_state(stats);
    assert_memory_equal(before, after, pb_stats_export_size(stats) * sizeof *after);

    assert_refused(pb_stats_mean(stats, out, 3), PB_ERROR_SHORT_BUFFER, "needs 4");
    assert_refused(pb_stats_covariance(stats, 3, out, NULL, 4), PB_ERROR_ARGUMENT, "irrep");
    assert_refused(pb_stats_covariance(stats, 2, NULL, out, 0), PB_ERROR_SHORT_BUFFER, "antisym");
    assert_refused(pb_stats_variance(stats, 2, samples, out, 1), PB_ERROR_SHORT_BUFFER, "needs 2");
    assert_refused(pb_stats_variance(stats, 2, samples + 9, out, 4), PB_ERROR_NOT_FINITE,
                   "point 1");
    assert_still_marked(out, 4);
    assert_ok(pb_stats_variance(stats, 0, NULL, NULL, 0));
    assert_int_equal(pb_stats_block_size(stats, 3), 0);
    assert_int_equal(pb_stats_block_size(NULL, 0), 0);
    assert_int_equal(pb_stats_count(NULL), 0);
    pb_stats_free(NULL);
    free(after);
    free(before);
    free(out);
    pb_stats_free(stats);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_basis_matches_the_enlarged_sample),
        cmocka_unit_test(long_streams_wide_blocks_and_many_points_match_too),
        cmocka_unit_test(a_large_mean_costs_no_digits),
        cmocka_unit_test(a_quarter_turn_between_shells_is_antisymmetric),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(the_size_is_checked_first),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
