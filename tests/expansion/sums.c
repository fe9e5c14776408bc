#include "sums.h"

/* Few and many of each, in counts that fill no vector or tile. */
static const batch batches[] = {{1, 1}, {1, 37}, {2, 20}, {3, 17}, {9, 19}, {1, 301}, {70, 131}};

static size_t batch_count(const pb_basis *basis)
{
    return pb_basis_max_degree(basis) < 30 ? COUNT_OF(batches) : 5;
}

double *new_synthesis(const pb_basis *basis, batch shape, const double *coeffs, const double *xyz)
{
    const size_t length = shape.n_sets * shape.n_points;
    double *values = new_output(length);
    assert_ok(pb_synthesize(basis, shape.n_sets, coeffs, shape.n_points, xyz, values, length));
    return values;
}

double *new_adjoint(const pb_basis *basis, batch shape, const double *values, const double *xyz,
                    const double *weights)
{
    const size_t length = shape.n_sets * pb_basis_size(basis);
    double *coeffs = new_output(length);
    assert_ok(pb_synthesize_adjoint(basis, shape.n_sets, values, shape.n_points, xyz, weights,
                                    coeffs, length));
    return coeffs;
}

static void assert_rounds_to_single(const pb_basis *basis, batch shape, const double *coeffs,
                                    const double *xyz, const double *values)
{
    const size_t length = shape.n_sets * shape.n_points;
    float *singles = test_malloc(length * sizeof *singles);
    assert_ok(
        pb_synthesize_float(basis, shape.n_sets, coeffs, shape.n_points, xyz, singles, length));
    for (size_t i = 0; i < length; i++) {
        assert_near(singles[i], (float)values[i], 0);
    }
    test_free(singles);
}

void check_values(const pb_basis *basis, uint64_t *seed)
{
    for (size_t b = 0; b < batch_count(basis); b++) {
        const batch shape = batches[b];
        double *coeffs = new_sets(basis, seed, shape.n_sets);
        double *xyz = new_points(seed, shape.n_points);
        double *expected = new_plain_sums(basis, shape.n_sets, coeffs, shape.n_points, xyz);
        double *values = new_synthesis(basis, shape, coeffs, xyz);
        assert_all_near(values, expected, shape.n_sets * shape.n_points, 2e-12);
        assert_rounds_to_single(basis, shape, coeffs, xyz, values);
        free(values);
        free(expected);
        free(xyz);
        free(coeffs);
    }
}

void check_company(const pb_basis *basis, uint64_t *seed)
{
    static const batch shapes[] = {{1, 70}, {7, 70}};
    for (const batch *shape = shapes; shape < shapes + COUNT_OF(shapes); shape++) {
        double *coeffs = new_sets(basis, seed, shape->n_sets);
        double *xyz = new_points(seed, shape->n_points);
        double *all = new_synthesis(basis, *shape, coeffs, xyz);
        const size_t first = N_AWKWARD_POINTS + 1;
        const batch ordinary = {shape->n_sets, shape->n_points - first};
        double *rest = new_synthesis(basis, ordinary, coeffs, xyz + 3 * first);
        assert_memory_equal(rest, all + first, ordinary.n_points * sizeof *all);
        free(rest);
        free(all);
        free(xyz);
        free(coeffs);
    }
}

void check_adjoint_terms(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    for (size_t b = 0; b < batch_count(basis); b++) {
        const batch shape = batches[b];
        double *xyz = new_points(seed, shape.n_points);
        double *values = new_normals(seed, shape.n_sets * shape.n_points);
        double *weights = b % 2 == 0 ? NULL : new_normals(seed, shape.n_points);
        double *functions = new_basis_values(basis, shape.n_points, xyz);
        double *expected = new_doubles(shape.n_sets * size);
        for (size_t at = 0; at < shape.n_sets * shape.n_points; at++) {
            const size_t p = at % shape.n_points;
            const double strength = values[at] * (weights == NULL ? 1 : weights[p]);
            for (size_t i = 0; i < size; i++) {
                expected[at / shape.n_points * size + i] += strength * functions[p * size + i];
            }
        }
        double *coeffs = new_adjoint(basis, shape, values, xyz, weights);
        assert_all_near(coeffs, expected, shape.n_sets * size, 1e-11);
        free(coeffs);
        free(expected);
        free(functions);
        free(weights);
        free(values);
        free(xyz);
    }
}

void check_adjoint_identity(const pb_basis *basis, uint64_t *seed)
{
    static const batch shapes[] = {{1, 20011}, {35, 1103}};
    const size_t size = pb_basis_size(basis);
    for (size_t b = 0; b < COUNT_OF(shapes); b++) {
        const batch shape = shapes[b];
        double *coeffs = new_sets(basis, seed, shape.n_sets);
        double *xyz = new_points(seed, shape.n_points);
        double *values = new_normals(seed, shape.n_sets * shape.n_points);
        double *forward = new_synthesis(basis, shape, coeffs, xyz);
        double *backward = new_adjoint(basis, shape, values, xyz, NULL);
        for (size_t set = 0; set < shape.n_sets; set++) {
            const size_t first = set * shape.n_points;
            assert_near(dot_product(shape.n_points, forward + first, values + first),
                        dot_product(size, coeffs + set * size, backward + set * size),
                        1e-13 * sqrt((double)shape.n_points));
        }
        free(backward);
        free(forward);
        free(values);
        free(xyz);
        free(coeffs);
    }
}

void check_mean(const pb_basis *basis, uint64_t *seed)
{
    const double origin[3] = {0};
    const bool has_constant = pb_basis_count(basis, 0, PB_ALL_IRREPS) == 1;
    double *coeffs = new_sets(basis, seed, 1);
    double *value = new_synthesis(basis, (batch){1, 1}, coeffs, origin);
    assert_near(*value, has_constant ? coeffs[0] / sqrt(4 * M_PI) : 0, 1e-15);
    free(value);
    free(coeffs);
}

double *there_and_back(const pb_basis *basis, uint64_t *seed, batch shape, size_t *length)
{
    double *coeffs = new_sets(basis, seed, shape.n_sets);
    double *xyz = new_points(seed, shape.n_points);
    double *values = new_synthesis(basis, shape, coeffs, xyz);
    double *back = new_adjoint(basis, shape, values, xyz, NULL);
    *length = shape.n_sets * pb_basis_size(basis);
    free(values);
    free(xyz);
    free(coeffs);
    return back;
}
