/* The pivot rule, and the margin that the survey of it reports. */
#include "base/pivot.h"
#include "support/support.h"

#include <math.h>

static void the_first_weight_over_the_threshold_wins(void **state)
{
    (void)state;
    const double weights[] = {0.5, 0.78, 0.79, 1, 0.7854};
    double margin = INFINITY;
    assert_int_equal(pbi_pivot(weights, COUNT_OF(weights), &margin), 2);
    /* The last weight is nearer to π/4, but the scan never reaches it. */
    assert_near(margin, 0.79 - M_PI_4, 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_first_weight_over_the_threshold_wins)};
    return RUN_TESTS(tests);
}
