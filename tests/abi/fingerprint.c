#include "fingerprint.h"

#include "support/groups.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A function of high degree may be tiny but near one great circle, so a few points will not do. */
enum {
    N_POINTS = 24
};

static void fill_spiral(double xyz[3 * N_POINTS])
{
    for (int k = 0; k < N_POINTS; k++) {
        const double z = (2 * k + 1.1) / N_POINTS - 1;
        xyz[3 * k] = sqrt(1 - z * z) * cos(2.4 * k + 0.3);
        xyz[3 * k + 1] = sqrt(1 - z * z) * sin(2.4 * k + 0.3);
        xyz[3 * k + 2] = z;
    }
}

/* Weight k is 1 + (a hash of k)/2^32, in [1, 2). Integer arithmetic makes it the same anywhere. */
static double add(fingerprint *print, double value)
{
    uint64_t hash = ++print->n_terms;
    for (int round = 0; round < 3; round++) {
        hash = (hash ^ (hash >> 29)) * UINT64_C(6364136223846793005);
    }
    const double term = (1 + ldexp((double)(hash >> 32), -32)) * value;
    print->sum += term;
    return term;
}

static void add_all(fingerprint *print, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        add(print, values[i]);
    }
}

static void add_text(fingerprint *print, const char *text)
{
    for (; *text != '\0'; text++) {
        add(print, *text / 128.0);
    }
}

typedef pb_status group_array_fn(const pb_group *group, double *out, size_t out_len);
typedef pb_status irrep_array_fn(const pb_group *group, int irrep, double *out, size_t out_len);

static void add_group_array(fingerprint *print, const pb_group *group, group_array_fn *get, int len)
{
    double *values = new_doubles((size_t)len);
    assert_ok(get(group, values, (size_t)len));
    add_all(print, values, (size_t)len);
    free(values);
}

static void add_matrices(fingerprint *print, const pb_group *group, irrep_array_fn *get, int irrep,
                         int matrix_len)
{
    const size_t len = (size_t)pb_group_order(group) * (size_t)matrix_len;
    double *values = new_doubles(len);
    assert_ok(get(group, irrep, values, len));
    add_all(print, values, len);
    free(values);
}

static void add_frame(fingerprint *print, const pb_basis *basis)
{
    const pb_group *group = pb_basis_group(basis);
    add_text(print, pb_group_name(group));
    add_group_array(print, group, pb_group_frame, 9);
    add_group_array(print, group, pb_group_rotations, 9 * pb_group_order(group));
}

static void add_classes(fingerprint *print, const pb_basis *basis)
{
    const pb_group *group = pb_basis_group(basis);
    for (int element = 0; element < pb_group_order(group); element++) {
        add(print, pb_group_class_of(group, element));
    }
    add_group_array(print, group, pb_group_axes, 3 * pb_group_axis_count(group));
}

static void add_irreps(fingerprint *print, const pb_basis *basis)
{
    const pb_group *group = pb_basis_group(basis);
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const int dim = pb_irrep_dim(group, irrep);
        add_text(print, pb_irrep_name(group, irrep));
        add_matrices(print, group, pb_real_irreps, irrep, dim * dim);
    }
    for (int irrep = 0; irrep < pb_complex_irrep_count(group); irrep++) {
        const int dim = pb_complex_irrep_dim(group, irrep);
        add_text(print, pb_complex_irrep_name(group, irrep));
        add_matrices(print, group, pb_complex_irreps, irrep, 2 * dim * dim);
    }
}

/* values is [N_POINTS][size]. */
static void add_functions(fingerprint *print, const double *values, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double share = 0;
        for (size_t point = 0; point < N_POINTS; point++) {
            share += add(print, values[point * size + i]);
        }
        print->weakest = fmin(print->weakest, fabs(share));
    }
}

static void add_values(fingerprint *print, const pb_basis *basis)
{
    double xyz[3 * N_POINTS];
    fill_spiral(xyz);
    const size_t size = pb_basis_size(basis);
    double *values = new_doubles(N_POINTS * size);
    assert_ok(pb_eval(basis, N_POINTS, xyz, values, N_POINTS * size));
    add_functions(print, values, size);
    free(values);
}

static void add_complex_values(fingerprint *print, const pb_basis *basis)
{
    double xyz[3 * N_POINTS];
    fill_spiral(xyz);
    for (int irrep = 0; irrep < pb_complex_irrep_count(pb_basis_group(basis)); irrep++) {
        const size_t len = pb_basis_complex_size(basis, irrep) * N_POINTS * 2;
        double *values = new_doubles(len);
        assert_ok(pb_eval_complex(basis, irrep, N_POINTS, xyz, values, len));
        add_all(print, values, len);
        free(values);
    }
}

static void add_coeffs(fingerprint *print, const pb_basis *basis)
{
    for (int degree = pb_basis_min_degree(basis); degree <= pb_basis_max_degree(basis); degree++) {
        const size_t len = (2 * (size_t)degree + 1) * (2 * (size_t)degree + 1);
        double *coeffs = new_doubles(3 * len);
        assert_ok(pb_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_REAL, coeffs, len));
        assert_ok(pb_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, coeffs + len,
                                  2 * len));
        add_all(print, coeffs, 3 * len);
        free(coeffs);
    }
    for (size_t i = 0; i < pb_basis_size(basis); i++) {
        int label[4];
        assert_ok(pb_basis_label(basis, i, &label[0], &label[1], &label[2], &label[3]));
        add(print, (label[0] + 0.7 * label[1] + 0.43 * label[2] + 0.19 * label[3]) / 64);
    }
}

static void add_ball(fingerprint *print, const pb_basis *basis)
{
    const double radius = 6;
    double xyz[3 * N_POINTS];
    fill_spiral(xyz);
    for (int i = 0; i < 3 * N_POINTS; i++) {
        const int point = i / 3;
        xyz[i] *= radius * (point + 0.6) / N_POINTS;
    }
    pb_ball *ball = NULL;
    assert_ok(pb_ball_new(basis, radius, 0.9, NULL, &ball));
    const size_t size = pb_ball_size(ball);
    double *values = new_doubles(N_POINTS * size);
    assert_ok(pb_ball_eval(ball, N_POINTS, xyz, values, N_POINTS * size));
    add_functions(print, values, size);
    free(values);
    pb_ball_free(ball);
}

/* The frame that the library picks for matrices that are in no named one. */
static void add_custom_frame(fingerprint *print, const pb_basis *basis)
{
    static const double rotation[9] = {3. / 7,  -2. / 7, 6. / 7, 6. / 7, 3. / 7,
                                       -2. / 7, -2. / 7, 6. / 7, 3. / 7};
    static const double tilt[9] = {1, 0, 0, 0, 0.6, -0.8, 0, 0.8, 0.6};
    const size_t order = (size_t)pb_group_order(pb_basis_group(basis));
    double *matrices = new_doubles(9 * order);
    pb_group *groups[3] = {NULL};
    assert_ok(pb_group_turn(pb_basis_group(basis), rotation, &groups[0]));
    assert_ok(pb_group_turn(groups[0], tilt, &groups[1]));
    assert_ok(pb_group_rotations(groups[1], matrices, 9 * order));
    assert_ok((has_mirrors(groups[1]) ? pb_group_from_matrices
                                      : pb_group_from_rotations)(order, matrices, &groups[2]));
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        add_group_array(print, groups[i], pb_group_frame, 9);
        pb_group_free(groups[i]);
    }
    free(matrices);
}

static const struct {
    const char *name;
    void (*add)(fingerprint *print, const pb_basis *basis);
} KINDS[] = {
    {"frame", add_frame},         {"classes", add_classes}, {"irreps", add_irreps},
    {"values", add_values},       {"coeffs", add_coeffs},   {"complex", add_complex_values},
    {"custom", add_custom_frame}, {"ball", add_ball},
};

fingerprint take_fingerprint(const subject *of)
{
    fingerprint print = {.weakest = INFINITY};
    pb_basis *basis = new_basis(of->group, of->min_degree, of->max_degree, PB_ALL_IRREPS);
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        if (strcmp(KINDS[i].name, of->kind) == 0) {
            KINDS[i].add(&print, basis);
        }
    }
    pb_basis_free(basis);
    if (print.n_terms == 0) {
        fail_msg("There is no kind of fingerprint \"%s\".", of->kind);
    }
    return print;
}
