/* Merging accumulators, and the stored form of their state. */
#include "samples.h"

#include <float.h>

enum {
    N_SHELLS = 2,
    N_SAMPLES = 90
};

static void assert_same_results(const pb_basis *basis, const pb_stats *actual,
                                const pb_stats *expected)
{
    const size_t length = N_SHELLS * pb_basis_size(basis);
    double *means = new_output(2 * length);
    assert_ok(pb_stats_mean(actual, means, length));
    assert_ok(pb_stats_mean(expected, means + length, length));
    for (size_t a = 0; a < length; a++) {
        /* A few roundings of the mean, and of an offset as large as the spread. */
        assert_near(means[a], means[length + a], 4e-16 * (fabs(means[a]) + 8));
    }
    free(means);
    for (int irrep = 0; irrep < pb_irrep_count(pb_basis_group(basis)); irrep++) {
        const size_t side = pb_stats_block_size(expected, irrep);
        double *ours = new_blocks(actual, irrep);
        double *theirs = new_blocks(expected, irrep);
        /* Sums of up to 900 terms, in another order, differ by about √900 ulps of the largest. */
        double largest = 0;
        for (size_t a = 0; a < side; a++) {
            largest = fmax(largest, theirs[a * side + a]);
        }
        assert_all_near(ours, theirs, 2 * side * side, 30 * DBL_EPSILON * largest);
        free(theirs);
        free(ours);
    }
}

/* Parts of uneven size, one of them empty, go into an empty accumulator by both routes. */
static void assert_parts_add_up(const pb_basis *basis, uint64_t *seed, double mean_size)
{
    static const size_t bounds[] = {0, 0, 1, 30, 30, N_SAMPLES};
    const size_t length = N_SHELLS * pb_basis_size(basis);
    double *samples = new_samples(seed, N_SAMPLES, length, mean_size);
    pb_stats *whole = new_stats(basis, N_SHELLS, N_SAMPLES, samples);
    pb_stats *merged = new_stats(basis, N_SHELLS, 0, NULL);
    pb_stats *imported = new_stats(basis, N_SHELLS, 0, NULL);
    for (size_t i = 0; i + 1 < COUNT_OF(bounds); i++) {
        pb_stats *part =
            new_stats(basis, N_SHELLS, bounds[i + 1] - bounds[i], samples + bounds[i] * length);
        double *state = new_state(part);
        assert_ok(pb_stats_merge(merged, part));
        assert_ok(pb_stats_import(imported, state, pb_stats_export_size(whole)));
        free(state);
        pb_stats_free(part);
    }
    assert_int_equal(pb_stats_count(merged), N_SAMPLES);
    assert_int_equal(pb_stats_count(imported), N_SAMPLES);
    assert_same_results(basis, merged, whole);
    assert_same_results(basis, imported, whole);

    /* The same samples twice have the same statistics. */
    assert_ok(pb_stats_merge(merged, merged));
    assert_ok(pb_stats_add(imported, N_SAMPLES, samples));
    assert_int_equal(pb_stats_count(merged), 2 * N_SAMPLES);
    assert_same_results(basis, merged, whole);
    assert_same_results(basis, imported, whole);
    pb_stats_free(imported);
    pb_stats_free(merged);
    pb_stats_free(whole);
    free(samples);
}

static void check_parts(const pb_basis *basis, uint64_t *seed)
{
    assert_parts_add_up(basis, seed, 3);
    assert_parts_add_up(basis, seed, 1e6);
}

static void parts_add_up_to_the_whole(void **state)
{
    (void)state;
    check_small_cases(check_parts);
}

/* C3 at degrees 0 and 1, in two shells: A, A and the two rows of E in each. */
static const double stored_samples[2][8] = {{1, 2, 3, 4, 5, 6, 7, 8}, {3, 0, 1, -1, 9, 6, 2, 5}};

/* Their state in format version 1, which every later release must read. */
/* clang-format off */
static const double version_1[] = {
    1346523988, 1, 3, 3, 0, 1, -1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 2, 2, /* header */
    1, 2, 5, 6,                                                     /* origin */
    1, -1, 2, 0,                                                    /* offset */
    2, -2, 2, 4, -4, 8, 0, 0, 0, 0,                                 /* A */
    27, 50, 142, -3,                                                /* E */
};
/* clang-format on */

static void format_version_1_is_read_and_written(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("C3", 0, 1, PB_ALL_IRREPS);
    pb_stats *fresh = new_stats(basis, N_SHELLS, 2, (const double *)stored_samples);
    pb_stats *restored = new_stats(basis, N_SHELLS, 0, NULL);
    assert_ok(pb_stats_import(restored, version_1, COUNT_OF(version_1)));
    assert_int_equal(pb_stats_count(restored), 2);
    assert_same_results(basis, restored, fresh);

    assert_int_equal(pb_stats_export_size(fresh), COUNT_OF(version_1));
    double *written = new_state(fresh);
    assert_all_near(written, version_1, COUNT_OF(version_1), 0);
    free(written);
    pb_stats_free(restored);
    pb_stats_free(fresh);
    pb_basis_free(basis);
}

/* The first shells of those samples under Cs, in format version 2. */
static void format_version_2_is_read_and_written(void **state)
{
    (void)state;
    /* clang-format off */
    static const double version_2[] = {
        1346523988, 2, -2, 1, 0, 1, -1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 2, /* header */
        1, 2, 3,  1, -1, -1,                                             /* origin and offset */
        2,  -2, 2,  -2, 2, 2,                                            /* A' */
        17,                                                              /* A'' */
    };
    /* clang-format on */
    pb_basis *basis = new_basis("Cs", 0, 1, PB_ALL_IRREPS);
    pb_stats *stats[2] = {new_stats(basis, 1, 1, stored_samples[0]), new_stats(basis, 1, 0, NULL)};
    assert_ok(pb_stats_add(stats[0], 1, stored_samples[1]));
    assert_ok(pb_stats_import(stats[1], version_2, COUNT_OF(version_2)));
    for (int i = 0; i < 2; i++) {
        double *written = new_state(stats[i]);
        assert_all_near(written, version_2, COUNT_OF(version_2), 4e-15);
        free(written);
        pb_stats_free(stats[i]);
    }
    pb_basis_free(basis);
}

static void the_header_names_each_group(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        double orders[2];
    } groups[] = {{"T", {12, 2}},   {"O", {24, 4}},   {"I2", {60, 5}}, {"D6", {12, 6}},
                  {"C1", {1, 1}},   {"C3v", {-1, 3}}, {"Cs", {-2, 1}}, {"S8", {-3, 4}},
                  {"D6h", {-4, 6}}, {"D2d", {-5, 2}}, {"Td", {-6, 2}}, {"Th", {-7, 2}},
                  {"Oh", {-8, 4}},  {"I2h", {-9, 5}}};
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        pb_basis *basis = new_basis(groups[i].name, 0, 0, 0);
        pb_stats *stats = new_stats(basis, 1, 0, NULL);
        double *header = new_state(stats);
        double frame[9];
        assert_ok(pb_group_frame(pb_basis_group(basis), frame, 9));
        assert_near(header[1], has_mirrors(pb_basis_group(basis)) ? 2 : 1, 0);
        assert_all_near(header + 2, groups[i].orders, 2, 0);
        assert_all_near(header + 7, frame, 9, 0);
        free(header);
        pb_stats_free(stats);
        pb_basis_free(basis);
    }
}

static void no_group_passes_for_another_of_its_order(void **state)
{
    (void)state;
    const char *const names[] = {"O",    "Td",   "Th",  "C24", "D12",
                                 "C12v", "C12h", "S24", "D6h", "D6d"};
    pb_stats *stats[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_basis *basis = new_basis(names[i], 0, 0, 0);
        stats[i] = new_stats(basis, 1, 1, stored_samples[0]);
        pb_basis_free(basis);
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double *exported = new_state(stats[i]);
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            if (k != i) {
                assert_refused(pb_stats_merge(stats[k], stats[i]), PB_ERROR_MISMATCH, "group");
                assert_refused(pb_stats_import(stats[k], exported, pb_stats_export_size(stats[i])),
                               PB_ERROR_MISMATCH, "group");
            }
        }
        assert_ok(pb_stats_import(stats[i], exported, pb_stats_export_size(stats[i])));
        free(exported);
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_int_equal(pb_stats_count(stats[i]), 2);
        pb_stats_free(stats[i]);
    }
}

static void other_shapes_are_refused(void **state)
{
    (void)state;
    static const struct {
        basis_case basis;
        size_t n_shells;
        const char *words;
    } others[] = {
        {{"O", 0, 4, 0, false}, 1, "group"},          {{"D6", 0, 4, 0, false}, 1, "group"},
        {{"relion:T", 0, 4, 0, false}, 1, "frame"},   {{"T", 1, 4, 0, false}, 1, "lowest degree"},
        {{"T", 0, 5, 0, false}, 1, "highest degree"}, {{"T", 0, 4, 1, false}, 1, "irrep"},
        {{"T", 0, 4, 0, false}, 2, "2 shells"},
    };
    pb_basis *basis = new_basis("T", 0, 4, 0);
    pb_stats *stats = new_stats(basis, 1, 0, NULL);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        pb_basis *other_basis = new_case(others[i].basis, 1);
        pb_stats *other = new_stats(other_basis, others[i].n_shells, 1, stored_samples[0]);
        double *exported = new_state(other);
        assert_refused(pb_stats_merge(stats, other), PB_ERROR_MISMATCH, others[i].words);
        assert_refused(pb_stats_import(stats, exported, pb_stats_export_size(other)),
                       PB_ERROR_MISMATCH, others[i].words);
        free(exported);
        pb_stats_free(other);
        pb_basis_free(other_basis);
    }
    assert_int_equal(pb_stats_count(stats), 0);
    pb_stats_free(stats);
    pb_basis_free(basis);
}

static void damaged_states_are_refused(void **state)
{
    (void)state;
    static const struct {
        size_t at;
        double value;
        pb_status status;
        const char *words;
    } faults[] = {
        {0, 2 * 1346523988.0, PB_ERROR_FORMAT, "cannot be summed"},
        {1, 2, PB_ERROR_FORMAT, "version 2"},
        {9, NAN, PB_ERROR_NOT_FINITE, "entry 9"},
        {17, -1, PB_ERROR_FORMAT, "count"},
        {17, 2.5, PB_ERROR_FORMAT, "count"},
        {17, 1e19, PB_ERROR_FORMAT, "count"},
        {17, 0, PB_ERROR_FORMAT, "too large for 0 samples"},
        {17, 0x1p53, PB_ERROR_ARGUMENT, "limit"},
        {19, 1e200, PB_ERROR_FORMAT, "entry 19"},
        {38, -1, PB_ERROR_FORMAT, "negative"},
        {39, INFINITY, PB_ERROR_NOT_FINITE, "entry 39"},
    };
    const size_t length = COUNT_OF(version_1);
    pb_basis *basis = new_basis("C3", 0, 1, PB_ALL_IRREPS);
    pb_stats *stats = new_stats(basis, N_SHELLS, 2, (const double *)stored_samples);
    double copy[COUNT_OF(version_1) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        memcpy(copy, version_1, sizeof version_1);
        copy[faults[i].at] = faults[i].value;
        assert_refused(pb_stats_import(stats, copy, length), faults[i].status, faults[i].words);
    }
    for (size_t cut = 0; cut < length; cut++) {
        assert_refused(pb_stats_import(stats, version_1, cut), PB_ERROR_FORMAT, "length");
    }
    assert_refused(pb_stats_import(stats, copy, length + 1), PB_ERROR_FORMAT, "length");
    assert_refused(pb_stats_import(stats, NULL, length), PB_ERROR_ARGUMENT, "state");
    assert_refused(pb_stats_merge(stats, NULL), PB_ERROR_ARGUMENT, "other");
    assert_refused(pb_stats_export(stats, copy, length - 1), PB_ERROR_SHORT_BUFFER, "needs 40");
    assert_ok(pb_stats_export(stats, copy, length));
    assert_all_near(copy, version_1, length, 0);
    pb_stats_free(stats);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_add_up_to_the_whole),
        cmocka_unit_test(format_version_1_is_read_and_written),
        cmocka_unit_test(format_version_2_is_read_and_written),
        cmocka_unit_test(the_header_names_each_group),
        cmocka_unit_test(no_group_passes_for_another_of_its_order),
        cmocka_unit_test(other_shapes_are_refused),
        cmocka_unit_test(damaged_states_are_refused),
    };
    return RUN_TESTS(tests);
}
