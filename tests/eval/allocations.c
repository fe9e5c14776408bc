/* How evaluation uses the heap. */
#include "support/bases.h"
#include "support/outputs.h"

#include <errno.h>
#include <fenv.h>
#include <stdlib.h>
#include <string.h>

static size_t n_allocations;

/* Replaces the C library's function, through which all of the library's memory comes. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int posix_memalign(void **memory, size_t alignment, size_t size)
{
    n_allocations++;
    *memory = aligned_alloc(alignment, (size / alignment + 1) * alignment);
    if (*memory == NULL) {
        return ENOMEM;
    }
    memset(*memory, 0x7f, size); /* doubles near 1e306 */
    return 0;
}

static void check_one_point(void)
{
    const char *const names[] = {"I", "I:222r", "O", "T", "C1", "C1000", "D2", "D7:y"};
    for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
        n_allocations = 0;
        pb_basis *basis = new_basis(names[i / 2], 0, 128, i % 2 == 0 ? PB_ALL_IRREPS : 0);
        assert_true(n_allocations > 0);
        double *values = new_doubles(pb_basis_size(basis));
        n_allocations = 0;
        assert_ok(pb_eval(basis, 1, (const double[]){2, 3, 6}, values, pb_basis_size(basis)));
        assert_ok(pb_eval(basis, 1, (const double[]){1e-3, 0, 1}, values, pb_basis_size(basis)));
        assert_int_equal(n_allocations, 0);
        free(values);
        pb_basis_free(basis);
    }
}

/* So that inner loops may make such calls. */
static void one_point_to_degree_128_allocates_nothing(void **state)
{
    (void)state;
    for_each_isa(check_one_point);
}

static void check_exceptions(void)
{
    const size_t n_points = 9;
    uint64_t seed = 1;
    double *xyz = new_normals(&seed, 3 * n_points);
    for (int degree = 60; degree <= 70; degree++) {
        pb_basis *basis = new_basis("I", degree, degree, degree % 5);
        const size_t length = n_points * pb_basis_size(basis);
        float *values = new_marked(length, sizeof *values);
        feclearexcept(FE_ALL_EXCEPT);
        assert_ok(pb_eval_float(basis, n_points, xyz, values, length));
        assert_int_equal(fetestexcept(FE_OVERFLOW | FE_INVALID), 0);
        free(values);
        pb_basis_free(basis);
    }
    free(xyz);
}

/* A host may trap them, as Fortran programs often do. */
static void old_contents_of_work_space_raise_no_exception(void **state)
{
    (void)state;
    for_each_isa(check_exceptions);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_point_to_degree_128_allocates_nothing),
        cmocka_unit_test(old_contents_of_work_space_raise_no_exception),
    };
    return RUN_TESTS(tests);
}
