/* The choice of kernels, and the ceiling that POLYBASIS_ISA puts on it. */
#include "support/support.h"

#include <stdlib.h>

static const char *const isa_names[] = {"portable", "avx2", "avx512"};

static size_t best_isa(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        return 2;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return 1;
    }
#endif
    return 0;
}

static void assert_chosen(size_t isa)
{
    pb_basis *basis = new_basis("O", 0, 4, PB_ALL_IRREPS);
    assert_string_equal(pb_basis_isa(basis), isa_names[isa]);
    pb_basis_free(basis);
}

static void the_default_is_the_fastest(void **state)
{
    (void)state;
    unsetenv("POLYBASIS_ISA");
    assert_chosen(best_isa());
    setenv("POLYBASIS_ISA", "", 1);
    assert_chosen(best_isa());
}

static void the_variable_is_a_ceiling(void **state)
{
    (void)state;
    for (size_t isa = 0; isa < COUNT_OF(isa_names); isa++) {
        setenv("POLYBASIS_ISA", isa_names[isa], 1);
        assert_chosen(isa < best_isa() ? isa : best_isa());
    }
}

static void a_basis_keeps_its_kernels(void **state)
{
    (void)state;
    setenv("POLYBASIS_ISA", "portable", 1);
    pb_basis *basis = new_basis("O", 0, 4, PB_ALL_IRREPS);
    unsetenv("POLYBASIS_ISA");
    assert_string_equal(pb_basis_isa(basis), "portable");
    pb_basis_free(basis);
}

static void an_unknown_name_is_refused(void **state)
{
    (void)state;
    pb_group *group = new_group("O");
    pb_basis *basis = NULL;
    setenv("POLYBASIS_ISA", "sse9", 1);
    assert_refused(pb_basis_new(group, 0, 4, 0, NULL, &basis), PB_ERROR_ARGUMENT, "sse9");
    unsetenv("POLYBASIS_ISA");
    assert_null(basis);
    pb_group_free(group);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_is_the_fastest),
        cmocka_unit_test(the_variable_is_a_ceiling),
        cmocka_unit_test(a_basis_keeps_its_kernels),
        cmocka_unit_test(an_unknown_name_is_refused),
    };
    return RUN_TESTS(tests);
}
