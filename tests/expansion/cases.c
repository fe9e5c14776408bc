#include "cases.h"

#define ALL PB_ALL_IRREPS

pb_basis *new_case(basis_case spec, int threads)
{
    uint64_t seed = 99;
    pb_group *group =
        spec.in_random_frame ? new_rotated_group(spec.group, &seed) : new_group(spec.group);
    pb_options *options = NULL;
    pb_basis *basis = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, threads));
    assert_ok(pb_basis_new(group, spec.min_degree, spec.max_degree, spec.irrep, options, &basis));
    pb_options_free(options);
    pb_group_free(group);
    return basis;
}

void check_cases(const basis_case *cases, size_t count, basis_check *check)
{
    static const char *const isas[] = {"portable", "avx2", "avx512"};
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < COUNT_OF(isas); k++) {
            setenv("POLYBASIS_ISA", isas[k], 1);
            pb_basis *basis = new_case(cases[i], 1);
            unsetenv("POLYBASIS_ISA");
            if (strcmp(pb_basis_isa(basis), isas[k]) == 0) {
                /* The last of these lines names the case that failed. */
                print_message("# %s, degrees %d to %d, irrep %d, %s\n",
                              pb_group_name(pb_basis_group(basis)), cases[i].min_degree,
                              cases[i].max_degree, cases[i].irrep, isas[k]);
                uint64_t seed = 1000 * i + k;
                check(basis, &seed);
            }
            pb_basis_free(basis);
        }
    }
}

void check_small_cases(basis_check *check)
{
    static const basis_case cases[] = {
        {"I", 0, 16, ALL, false},        {"I", 0, 21, 0, false},      {"I", 3, 14, 4, false},
        {"I", 1, 5, 0, false},           {"I", 0, 0, ALL, false},     {"I2", 0, 12, ALL, false},
        {"I:222", 6, 20, 0, false},      {"I", 2, 11, 3, true},       {"O", 0, 13, ALL, false},
        {"O", 0, 1, ALL, false},         {"O", 0, 17, 1, false},      {"O", 9, 9, ALL, true},
        {"T", 0, 11, ALL, false},        {"T", 0, 12, 1, false},      {"T", 0, 15, 0, false},
        {"relion:T", 2, 10, ALL, false}, {"C1", 0, 8, 0, false},      {"C2", 0, 7, ALL, false},
        {"C5", 0, 12, ALL, false},       {"C6", 1, 13, 1, false},     {"C7", 0, 16, 3, true},
        {"C7", 0, 16, 2, false},         {"C40", 0, 9, ALL, false},   {"D2", 0, 9, ALL, false},
        {"D4", 0, 13, 3, false},         {"D7:y", 0, 15, ALL, false}, {"D6", 0, 19, 0, false},
        {"D5", 4, 17, 3, false},         {"Td", 0, 11, ALL, false},   {"Td", 0, 13, 2, true},
        {"Th", 1, 10, 4, false},         {"Oh", 0, 12, 0, false},     {"I2h", 0, 9, ALL, false},
        {"Ih", 0, 13, 9, false},         {"Cs", 0, 7, 1, false},      {"C3v", 0, 9, ALL, true},
        {"C3h", 0, 11, 3, false},        {"S8", 0, 13, 4, false},     {"D2d", 0, 9, ALL, false},
        {"D6d", 2, 19, 0, false},
    };
    check_cases(cases, COUNT_OF(cases), check);
}

/* In the last, values that start below the smallest kept power grow back. */
void check_large_cases(basis_check *check)
{
    static const basis_case cases[] = {
        {"I", 0, 63, ALL, false},    {"O", 60, 64, ALL, false},   {"I2", 0, 65, 0, false},
        {"T", 97, 100, ALL, true},   {"I", 0, 101, 0, false},     {"D3", 125, 128, ALL, false},
        {"I", 0, 129, 2, false},     {"C4", 127, 130, ALL, true}, {"O", 0, 200, 0, false},
        {"I", 400, 401, ALL, false}, {"C3", 0, 64, ALL, false},   {"D20", 1499, 1500, 0, false},
        {"Td", 0, 101, 0, false},    {"Oh", 126, 129, 8, false},  {"S12", 0, 66, 1, false},
    };
    check_cases(cases, COUNT_OF(cases), check);
}

void check_any_threads(basis_case spec, basis_result *compute)
{
    static const int threads[] = {1, 2, 5};
    double *results[COUNT_OF(threads)];
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        pb_basis *basis = new_case(spec, threads[i]);
        uint64_t seed = 7;
        size_t length = 0;
        results[i] = compute(basis, &seed, &length);
        assert_true(dot_product(length, results[i], results[i]) > 0);
        assert_memory_equal(results[i], results[0], length * sizeof(double));
        pb_basis_free(basis);
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        free(results[i]);
    }
}

double *new_points(uint64_t *seed, size_t count)
{
    static const double awkward[N_AWKWARD_POINTS][3] = {
        {0, 0, 1},        {0, 0, -3},
        {1, 0, 0},        {0, -2, 0},
        {0.6, 0.8, 0},    {0, 0, 0},
        {1e-9, 0, 1},     {-3e-5, 2e-5, -1},
        {0.01, 0.02, 1},  {1e-170, 0, -1},
        {0.05, -0.1, -1}, {2e200, 3e200, -6e200},
        {1, 1, 1e-12},    {-6e-200, 3e-200, 2e-200},
    };
    double *xyz = new_normals(seed, 3 * count);
    memcpy(xyz, awkward, (count < N_AWKWARD_POINTS ? count : N_AWKWARD_POINTS) * sizeof *awkward);
    return xyz;
}

double *new_sets(const pb_basis *basis, uint64_t *seed, size_t n_sets)
{
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_normals(seed, n_sets * size);
    for (size_t i = 0; i < n_sets * size; i++) {
        coeffs[i] *= sqrt(4 * M_PI / (double)size);
    }
    return coeffs;
}

double *new_plain_sums(const pb_basis *basis, size_t n_sets, const double *coeffs, size_t n_points,
                       const double *xyz)
{
    const size_t size = pb_basis_size(basis);
    double *functions = new_basis_values(basis, n_points, xyz);
    double *sums = new_doubles(n_sets * n_points);
    for (size_t set = 0; set < n_sets; set++) {
        for (size_t p = 0; p < n_points; p++) {
            sums[set * n_points + p] = dot_product(size, coeffs + set * size, functions + p * size);
        }
    }
    free(functions);
    return sums;
}

double *new_output(size_t count)
{
    return new_marked(count, sizeof(double));
}

void assert_still_marked(const double *values, size_t count)
{
    assert_true(is_marked(values, count * sizeof *values));
}
