/* What every cmocka program shares. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <polybasis.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/*
 * The body of main(). The TAP plan that it prints makes Meson fail a program that stops early,
 * as reference LAPACK makes it do with status 0.
 */
#define RUN_TESTS(tests) run_as_tap(tests, COUNT_OF(tests), "*")

/* Runs the tests whose names match a shell pattern, and gives the exit status. */
int run_as_tap(const struct CMUnitTest *tests, size_t count, const char *pattern);

/* Ends a test as skipped. Use it in place of cmocka's skip(). */
void skip_because(const char *reason);

#define assert_ok(call) check_status(call, PB_OK, "", __FILE__, __LINE__)

/* The call fails with this status, and its message holds these words. */
#define assert_refused(call, status, words) check_status(call, status, words, __FILE__, __LINE__)

/* Absolute tolerances; NaN never passes. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(&(double){actual}, &(double){expected}, 1, tolerance, __FILE__, __LINE__)
#define assert_all_near(actual, expected, count, tolerance)                                        \
    check_near(actual, expected, count, tolerance, __FILE__, __LINE__)

void check_status(pb_status actual, pb_status expected, const char *words, const char *file,
                  int line);
void check_near(const double *actual, const double *expected, size_t count, double tolerance,
                const char *file, int line);

/* Zeroed, and never NULL. Release with free(). */
double *new_doubles(size_t count) __attribute__((returns_nonnull));

pb_group *new_group(const char *name);
pb_basis *new_basis(const char *group_name, int min_degree, int max_degree, int irrep);

/* Seeded random numbers: the state starts as any number. */
uint64_t random_bits(uint64_t *state);
double random_uniform(uint64_t *state); /* in [0, 1) */
double random_normal(uint64_t *state);
double *new_normals(uint64_t *state, size_t count) __attribute__((returns_nonnull));
void random_rotation(uint64_t *state, double rotation[9]);

/* The active rotation by an angle about an axis of any length. */
void axis_rotation(const double axis[3], double angle, double rotation[9]);

/* out = R⁻¹ x for each of the points. */
void rotate_points_back(const double rotation[9], size_t n_points, const double *xyz, double *out);

/* The path of a file of outside data. Without that folder, the test is skipped. */
const char *data_path(const char *relative);

#endif
