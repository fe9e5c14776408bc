/*
 * Arrays of more than 2³¹ elements. All but their two ends map the same few megabytes over and
 * over, so they take addresses and no memory. Both ends must equal what a small call gives.
 */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for MAP_ANONYMOUS */
#include "support/outputs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAST_INT ((size_t)INT32_MAX + 1)
#define LARGE_BYTES ((size_t)N_CHUNKS * CHUNK)

enum {
    CHUNK = 16 << 20,
    N_CHUNKS = 1024 + 4, /* 2³¹ doubles, and some */
    WIDE_DEGREE = 31,
    WIDE_SIZE = (WIDE_DEGREE + 1) * (WIDE_DEGREE + 1),
    NARROW_SIZE = 4,
    GRID_SIDE = 128,
    N_POINTS = GRID_SIDE * GRID_SIDE
};

typedef struct fixture {
    char *large;
    pb_basis *wide;
    pb_basis *narrow;
    pb_basis *sparse; /* one function, of the wide degree */
    pb_grid *grid;
    double *xyz;
    uint64_t random;
} fixture;

static void *map_zeros(void)
{
    void *start = mmap(NULL, LARGE_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(start != MAP_FAILED);
    return start;
}

/* A few chunks stay private: at the start, and from the 2³¹st float and double on. */
static char *map_aliased(void)
{
    char *start = map_zeros();
    FILE *file = tmpfile();
    assert_non_null(file);
    assert_int_equal(ftruncate(fileno(file), CHUNK), 0);
    for (size_t chunk = 0; chunk < N_CHUNKS; chunk++) {
        if (chunk % 512 > 3) {
            char *at = start + chunk * CHUNK;
            assert_ptr_equal(
                mmap(at, CHUNK, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fileno(file), 0),
                at);
        }
    }
    fclose(file);
    return start;
}

static int set_up(void **state)
{
    static fixture shared;
    if (shared.large == NULL) {
        pb_options *options = NULL;
        pb_group *group = new_group("C40");
        assert_ok(pb_options_new(&options));
        assert_ok(pb_options_set_threads(options, 2));
        assert_ok(pb_basis_new(group, 0, WIDE_DEGREE, PB_ALL_IRREPS, options, &shared.wide));
        assert_ok(pb_basis_new(group, 0, 1, PB_ALL_IRREPS, options, &shared.narrow));
        assert_ok(pb_basis_new(group, WIDE_DEGREE, WIDE_DEGREE, 0, options, &shared.sparse));
        assert_ok(pb_grid_new(shared.narrow, GRID_SIDE, GRID_SIDE, options, &shared.grid));
        pb_options_free(options);
        pb_group_free(group);
        shared.xyz = new_normals(&shared.random, (size_t)3 * N_POINTS);
        shared.large = map_aliased();
    }
    *state = &shared;
    return 0;
}

/* Enough rows of this length that the last one starts past 2³¹. */
static size_t count_rows(size_t row_length)
{
    return PAST_INT / row_length + 2;
}

/* A call that takes each row of `in` to a row of `out`. */
typedef pb_status rows_fn(const fixture *shared, size_t n_rows, const double *in, void *out);

static void compare_ends(const fixture *shared, rows_fn *make, size_t n_rows, const double *in,
                         size_t in_length, const void *out, size_t out_length, size_t element)
{
    void *row = new_doubles(out_length);
    for (size_t at = 0; at < n_rows; at += n_rows - 1) {
        assert_ok(make(shared, 1, in + at * in_length, row));
        for (size_t i = 0; i < out_length; i++) {
            if (element == sizeof(float)) {
                assert_near(((const float *)out)[at * out_length + i], ((float *)row)[i], 1e-6);
            } else {
                assert_near(((const double *)out)[at * out_length + i], ((double *)row)[i], 1e-12);
            }
        }
    }
    free(row);
}

static void check_output(fixture *shared, rows_fn *make, size_t in_length, size_t out_length,
                         size_t element)
{
    const size_t n_rows = count_rows(out_length);
    const size_t row_bytes = out_length * element;
    double *in = new_normals(&shared->random, n_rows * in_length);
    char *end = shared->large + n_rows * row_bytes;
    memset(end - row_bytes, 0x55, row_bytes + 1);
    assert_ok(make(shared, n_rows, in, shared->large));
    assert_int_equal(*end, 0x55);
    compare_ends(shared, make, n_rows, in, in_length, shared->large, out_length, element);
    free(in);
}

/* The input is all zeros, which take no memory either, but for its first and last rows. */
static void check_input(fixture *shared, rows_fn *make, size_t in_length, size_t out_length)
{
    const size_t n_rows = count_rows(in_length);
    double *in = map_zeros();
    for (size_t i = 0; i < in_length; i++) {
        in[i] = random_normal(&shared->random);
        in[(n_rows - 1) * in_length + i] = random_normal(&shared->random);
    }
    double *out = new_doubles(n_rows * out_length);
    assert_ok(make(shared, n_rows, in, out));
    compare_ends(shared, make, n_rows, in, in_length, out, out_length, sizeof(double));
    in[n_rows * in_length - 1] = NAN;
    assert_refused(make(shared, n_rows, in, out), PB_ERROR_NOT_FINITE, digits_of(n_rows - 1));
    free(out);
    munmap(in, LARGE_BYTES);
}

#define ROWS(name, call)                                                                           \
    static pb_status name(const fixture *with, size_t n, const double *in, void *out)              \
    {                                                                                              \
        return call;                                                                               \
    }

ROWS(eval_float, pb_eval_float(with->wide, n, in, out, SIZE_MAX))
ROWS(eval, pb_eval(with->wide, n, in, out, SIZE_MAX))
ROWS(eval_gradient, pb_eval_gradient(with->wide, n, in, NULL, 0, out, SIZE_MAX))
ROWS(synthesize_float, pb_synthesize_float(with->narrow, n, in, N_POINTS, with->xyz, out, SIZE_MAX))
ROWS(synthesize, pb_synthesize(with->narrow, n, in, N_POINTS, with->xyz, out, SIZE_MAX))
ROWS(synthesize_gradient,
     pb_synthesize_gradient(with->narrow, n, in, N_POINTS, with->xyz, out, SIZE_MAX))
ROWS(adjoint, pb_synthesize_adjoint(with->narrow, n, in, N_POINTS, with->xyz, NULL, out, SIZE_MAX))
ROWS(grid_synthesize, pb_grid_synthesize(with->grid, n, in, out, SIZE_MAX))
ROWS(grid_analyze, pb_grid_analyze(with->grid, n, in, out, SIZE_MAX))
ROWS(to_harmonics, pb_to_harmonics(with->sparse, PB_HARMONICS_REAL, n, in, out, SIZE_MAX))
ROWS(from_harmonics, pb_from_harmonics(with->sparse, PB_HARMONICS_REAL, n, in, out, SIZE_MAX))

static void floats_past_int(void **state)
{
    check_output(*state, eval_float, 3, WIDE_SIZE, sizeof(float));
    check_output(*state, synthesize_float, NARROW_SIZE, N_POINTS, sizeof(float));
}

static void doubles_past_int(void **state)
{
    check_output(*state, eval, 3, WIDE_SIZE, sizeof(double));
    check_output(*state, eval_gradient, 3, (size_t)3 * WIDE_SIZE, sizeof(double));
    check_output(*state, synthesize, NARROW_SIZE, N_POINTS, sizeof(double));
    check_output(*state, synthesize_gradient, NARROW_SIZE, (size_t)3 * N_POINTS, sizeof(double));
    check_output(*state, grid_synthesize, NARROW_SIZE, N_POINTS, sizeof(double));
    check_output(*state, to_harmonics, 1, WIDE_SIZE, sizeof(double));
}

static void inputs_past_int(void **state)
{
    check_input(*state, adjoint, N_POINTS, NARROW_SIZE);
    check_input(*state, grid_analyze, N_POINTS, NARROW_SIZE);
    check_input(*state, from_harmonics, WIDE_SIZE, 1);
}

/* An argument picks tests by a pattern, such as 'floats*'. */
int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(floats_past_int, set_up),
        cmocka_unit_test_setup(doubles_past_int, set_up),
        cmocka_unit_test_setup(inputs_past_int, set_up),
    };
    return run_as_tap(tests, COUNT_OF(tests), argc > 1 ? argv[1] : "*");
}
