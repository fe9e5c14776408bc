#include "support.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void check_status(pb_status actual, pb_status expected, const char *words, const char *file,
                  int line)
{
    if (actual != expected || strstr(pb_last_error(), words) == NULL) {
        print_error("status %d, \"%s\"; expected %d, \"%s\"\n", actual, pb_last_error(), expected,
                    words);
        _fail(file, line);
    }
}

void check_near(const double *actual, const double *expected, size_t count, double tolerance,
                const char *file, int line)
{
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(actual[i] - expected[i]) <= tolerance)) {
            print_error("entry %zu is %.17g, not %.17g: off by %.3g, with %.3g allowed\n", i,
                        actual[i], expected[i], fabs(actual[i] - expected[i]), tolerance);
            _fail(file, line);
        }
    }
}

double *new_doubles(size_t count)
{
    double *values = calloc(count > 0 ? count : 1, sizeof *values);
    if (values == NULL) {
        abort();
    }
    return values;
}

pb_group *new_group(const char *name)
{
    pb_group *group = NULL;
    assert_ok(pb_group_new(name, &group));
    return group;
}

pb_basis *new_basis(const char *group_name, int min_degree, int max_degree, int irrep)
{
    pb_group *group = new_group(group_name);
    pb_basis *basis = NULL;
    assert_ok(pb_basis_new(group, min_degree, max_degree, irrep, NULL, &basis));
    pb_group_free(group);
    return basis;
}

/* SplitMix64 */
uint64_t random_bits(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

double random_uniform(uint64_t *state)
{
    return (double)(random_bits(state) >> 11) * 0x1p-53;
}

double random_normal(uint64_t *state)
{
    const double radius = sqrt(-2 * log(1 - random_uniform(state)));
    return radius * cos(2 * M_PI * random_uniform(state));
}

double *new_normals(uint64_t *state, size_t count)
{
    double *values = new_doubles(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = random_normal(state);
    }
    return values;
}

void random_rotation(uint64_t *state, double rotation[9])
{
    double *axis = new_normals(state, 3);
    axis_rotation(axis, M_PI * random_uniform(state), rotation);
    free(axis);
}

void axis_rotation(const double axis[3], double angle, double rotation[9])
{
    const double length = sqrt(axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]);
    const double n[3] = {axis[0] / length, axis[1] / length, axis[2] / length};
    const double cross[9] = {0, -n[2], n[1], n[2], 0, -n[0], -n[1], n[0], 0};
    for (int i = 0; i < 9; i++) {
        rotation[i] = (i % 4 == 0) * cos(angle) + sin(angle) * cross[i] +
                      (1 - cos(angle)) * n[i / 3] * n[i % 3];
    }
}

void rotate_points_back(const double rotation[9], size_t n_points, const double *xyz, double *out)
{
    for (size_t p = 0; p < n_points; p++) {
        const double *x = xyz + 3 * p;
        for (int i = 0; i < 3; i++) {
            out[3 * p + i] = rotation[i] * x[0] + rotation[3 + i] * x[1] + rotation[6 + i] * x[2];
        }
    }
}

const char *data_path(const char *relative)
{
    static char path[4096];
    const char *folder = getenv("POLYBASIS_TEST_DATA");
    if (folder == NULL || access(folder, R_OK) != 0) {
        skip_because("no outside data");
    }
    snprintf(path, sizeof path, "%s/%s", folder, relative);
    return path;
}
