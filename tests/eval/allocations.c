/* A call with one point stays off the heap, so that inner loops may make it. */
#include "support/bases.h"

#include <errno.h>
#include <stdlib.h>

static size_t n_allocations;

/* Replaces the C library's function, through which all of the library's memory comes. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int posix_memalign(void **memory, size_t alignment, size_t size)
{
    n_allocations++;
    *memory = aligned_alloc(alignment, (size / alignment + 1) * alignment);
    return *memory == NULL ? ENOMEM : 0;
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

static void one_point_to_degree_128_allocates_nothing(void **state)
{
    (void)state;
    for_each_isa(check_one_point);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_point_to_degree_128_allocates_nothing),
    };
    return RUN_TESTS(tests);
}
