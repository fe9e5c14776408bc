/* The bases that the tests of expansions run over, and slow references to hold results against. */
#ifndef TESTS_EXPANSION_CASES_H
#define TESTS_EXPANSION_CASES_H

#include "support/bases.h"
#include "support/groups.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct basis_case {
    const char *group;
    int min_degree;
    int max_degree;
    int irrep;
    bool in_random_frame;
} basis_case;

typedef void basis_check(const pb_basis *basis, uint64_t *seed);

pb_basis *new_case(basis_case spec, int threads);

/* Runs a check on each case, with each of the kernels that this processor has. */
void check_cases(const basis_case *cases, size_t count, basis_check *check);

/* All kinds of group and frame, partial and empty bases included, up to degree 21. */
void check_small_cases(basis_check *check);

/* Degrees on both sides of 64, 100 and 128, where the kernels change their methods. */
void check_large_cases(basis_check *check);

/* `compute` gives a new array of `length` doubles. It has the same bits with 1, 2 and 5 threads. */
typedef double *basis_result(const pb_basis *basis, uint64_t *seed, size_t *length);
void check_any_threads(basis_case spec, basis_result *compute);

enum {
    N_AWKWARD_POINTS = 14
};

/* Random points of any length. The first lie at and near the poles, on the equator, and at 0. */
double *new_points(uint64_t *seed, size_t count) __attribute__((returns_nonnull));

/* Random sets, [n_sets][size], of functions whose values are about 1. */
double *new_sets(const pb_basis *basis, uint64_t *seed, size_t n_sets)
    __attribute__((returns_nonnull));

/* The values of expansions, [n_sets][n_points], summed term by term from pb_eval(). */
double *new_plain_sums(const pb_basis *basis, size_t n_sets, const double *coeffs, size_t n_points,
                       const double *xyz) __attribute__((returns_nonnull));

/* An output that shows whether it was written, and also whether all of it was. */
double *new_output(size_t count) __attribute__((returns_nonnull));
void assert_still_marked(const double *values, size_t count);

#endif
