/* Plain dense linear algebra, row-major, so that no expected value passes through BLAS. */
#ifndef TESTS_MATRICES_H
#define TESTS_MATRICES_H

#include <complex.h>
#include <stddef.h>

double dot_product(size_t count, const double *a, const double *b);

/* The largest |a[i] - b[i]|. */
double largest_difference(size_t count, const double *a, const double *b);

double matrix_trace(size_t side, const double *a);

/* out[rows][columns] = a[rows][inner] b[inner][columns] */
void multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
              double *out);
void multiply_complex(size_t rows, size_t inner, size_t columns, const double complex *a,
                      const double complex *b, double complex *out);

void transpose(size_t rows, size_t columns, const double *a, double *out);

/* Zeroed, and never NULL. Release with free(). */
double complex *new_complexes(size_t count) __attribute__((returns_nonnull));
double complex *new_complex_copy(size_t count, const double *real) __attribute__((returns_nonnull));

/* Replaces each of the matrices Γ, [count][side][side], by Sᴴ Γ S. */
void change_basis(size_t count, size_t side, const double complex *s, double complex *matrices);

void assert_orthonormal_rows(size_t rows, size_t columns, const double *a, double tolerance);
void assert_orthonormal_complex_rows(size_t rows, size_t columns, const double complex *a,
                                     double tolerance);

#define assert_all_near_complex(actual, expected, count, tolerance)                                \
    assert_all_near((const double *)(actual), (const double *)(expected), 2 * (size_t)(count),     \
                    tolerance)

#endif
