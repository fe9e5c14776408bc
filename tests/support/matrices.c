#include "matrices.h"

#include "support.h"

#include <math.h>
#include <stdlib.h>

double dot_product(size_t count, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

double largest_difference(size_t count, const double *a, const double *b)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double difference = fabs(a[i] - b[i]);
        largest = difference > largest || isnan(difference) ? difference : largest;
    }
    return largest;
}

double matrix_trace(size_t side, const double *a)
{
    double sum = 0;
    for (size_t i = 0; i < side; i++) {
        sum += a[i * side + i];
    }
    return sum;
}

void multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
              double *out)
{
    for (size_t i = 0; i < rows; i++) {
        double *line = out + i * columns;
        for (size_t j = 0; j < columns; j++) {
            line[j] = 0;
        }
        for (size_t k = 0; k < inner; k++) {
            const double factor = a[i * inner + k];
            for (size_t j = 0; j < columns; j++) {
                line[j] += factor * b[k * columns + j];
            }
        }
    }
}

void multiply_complex(size_t rows, size_t inner, size_t columns, const double complex *a,
                      const double complex *b, double complex *out)
{
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            double complex sum = 0;
            for (size_t k = 0; k < inner; k++) {
                sum += a[i * inner + k] * b[k * columns + j];
            }
            out[i * columns + j] = sum;
        }
    }
}

void transpose(size_t rows, size_t columns, const double *a, double *out)
{
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            out[j * rows + i] = a[i * columns + j];
        }
    }
}

double complex *new_complexes(size_t count)
{
    return (double complex *)new_doubles(2 * count);
}

double complex *new_complex_copy(size_t count, const double *real)
{
    double complex *copy = new_complexes(count);
    for (size_t i = 0; i < count; i++) {
        copy[i] = real[i];
    }
    return copy;
}

static double complex *new_adjoint(size_t rows, size_t columns, const double complex *a)
{
    double complex *adjoint = new_complexes(rows * columns);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            adjoint[j * rows + i] = conj(a[i * columns + j]);
        }
    }
    return adjoint;
}

void change_basis(size_t count, size_t side, const double complex *s, double complex *matrices)
{
    double complex *adjoint = new_adjoint(side, side, s);
    double complex *half = new_complexes(side * side);
    for (size_t g = 0; g < count; g++) {
        multiply_complex(side, side, side, matrices + g * side * side, s, half);
        multiply_complex(side, side, side, adjoint, half, matrices + g * side * side);
    }
    free(half);
    free(adjoint);
}

void assert_orthonormal_rows(size_t rows, size_t columns, const double *a, double tolerance)
{
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j <= i; j++) {
            assert_near(dot_product(columns, a + i * columns, a + j * columns), i == j, tolerance);
        }
    }
}

void assert_orthonormal_complex_rows(size_t rows, size_t columns, const double complex *a,
                                     double tolerance)
{
    double complex *adjoint = new_adjoint(rows, columns, a);
    double complex *gram = new_complexes(rows * rows);
    multiply_complex(rows, columns, rows, a, adjoint, gram);
    for (size_t i = 0; i < rows * rows; i++) {
        assert_near(cabs(gram[i] - (i % (rows + 1) == 0)), 0, tolerance);
    }
    free(gram);
    free(adjoint);
}
