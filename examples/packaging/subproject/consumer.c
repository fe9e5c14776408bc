/* The lowest icosahedral harmonic at one point: a check that the library is linked and works. */
#include <polybasis.h>

#include <stdio.h>

int main(void)
{
    const double point[3] = {2, 3, 6};
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    double value = 0;
    const int failed = pb_group_new("I", &group) || pb_basis_new(group, 6, 6, 0, NULL, &basis) ||
                       pb_eval(basis, 1, point, &value, 1);
    if (failed) {
        fprintf(stderr, "%s\n", pb_last_error());
    } else {
        printf("%.10f\n", value);
    }
    pb_basis_free(basis);
    pb_group_free(group);
    return failed;
}
