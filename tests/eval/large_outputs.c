/* Outputs too large for the cache, at every alignment and from several threads. */
#include "support/bases.h"
#include "support/outputs.h"

#include <string.h>

enum {
    N_VALUES = 600000,
    LINE_BYTES = 64,
    PERIOD = 101 /* the points repeat, so that one small call gives all the expected values */
};

static void evaluate(const pb_basis *basis, size_t width, size_t n_points, const double *xyz,
                     void *out)
{
    const size_t length = n_points * pb_basis_size(basis);
    assert_ok(width == sizeof(float) ? pb_eval_float(basis, n_points, xyz, out, length)
                                     : pb_eval(basis, n_points, xyz, out, length));
}

static double *new_periodic_points(size_t n_points)
{
    uint64_t seed = 1;
    double *xyz = new_doubles(3 * n_points);
    for (size_t i = 0; i < 3 * n_points; i++) {
        xyz[i] = i < (size_t)3 * PERIOD ? random_normal(&seed) : xyz[i - 3 * PERIOD];
    }
    return xyz;
}

/* `width` is the bytes of one value, and `step` those between the offsets that are tried. */
static void check_offsets(const pb_basis *basis, size_t width, size_t step)
{
    const size_t line = pb_basis_size(basis) * width;
    const size_t most_points = N_VALUES / pb_basis_size(basis) + PERIOD + LINE_BYTES;
    const size_t capacity = most_points * line + 3 * LINE_BYTES;
    double *xyz = new_periodic_points(most_points);
    char *expected = new_marked(PERIOD, line);
    evaluate(basis, width, PERIOD, xyz, expected);
    char *buffer = new_marked(capacity, 1);
    for (size_t offset = 0; offset < LINE_BYTES; offset += step) {
        const size_t n_points = most_points - offset / step;
        char *out = buffer + LINE_BYTES + offset;
        evaluate(basis, width, n_points, xyz, out);
        assert_true(is_marked(buffer, LINE_BYTES + offset));
        assert_true(is_marked(out + n_points * line, LINE_BYTES));
        for (size_t p = 0; p < n_points; p += PERIOD) {
            const size_t count = n_points - p < PERIOD ? n_points - p : PERIOD;
            assert_true(memcmp(out + p * line, expected, count * line) == 0);
        }
        memset(buffer, 0xff, capacity);
    }
    free(buffer);
    free(expected);
    free(xyz);
}

static void check_basis(pb_basis *basis, bool every_offset)
{
    print_message("# %zu functions\n", pb_basis_size(basis));
    check_offsets(basis, sizeof(double), every_offset ? 8 : 24);
    check_offsets(basis, sizeof(float), every_offset ? 4 : 28);
    pb_basis_free(basis);
}

static void check_sizes(void)
{
    check_basis(new_basis("I", 0, 16, PB_ALL_IRREPS), true);  /* odd */
    check_basis(new_basis("O", 0, 15, PB_ALL_IRREPS), true);  /* whole cache lines */
    check_basis(new_basis("D7", 3, 3, PB_ALL_IRREPS), false); /* under one line */
    check_basis(new_basis("C3", 0, 5, PB_ALL_IRREPS), false);
    check_basis(new_basis("I2", 0, 45, PB_ALL_IRREPS), false);
    check_basis(new_basis("T", 0, 12, 2), false);
    check_basis(new_basis("C2", 129, 131, PB_ALL_IRREPS), false);
}

static void every_size_and_offset_is_written_exactly(void **state)
{
    (void)state;
    for_each_isa(check_sizes);
}

/* Neighbouring threads share the cache lines at their borders. */
static void check_threads(void)
{
    pb_group *group = new_group("I");
    pb_options *options = NULL;
    pb_basis *basis = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, 3));
    assert_ok(pb_basis_new(group, 0, 16, PB_ALL_IRREPS, options, &basis));
    check_basis(basis, false);
    pb_options_free(options);
    pb_group_free(group);
}

static void threads_write_the_same_bytes(void **state)
{
    (void)state;
    for_each_isa(check_threads);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_and_offset_is_written_exactly),
        cmocka_unit_test(threads_write_the_same_bytes),
    };
    return RUN_TESTS(tests);
}
