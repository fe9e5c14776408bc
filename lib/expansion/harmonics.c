/* Coefficients to and from those on plain harmonics. */
#include "base/check.h"
#include "expansion/transfer.h"
#include "expansion/transpose.h"

#include <math.h>

static size_t real_size(const pb_basis *basis)
{
    return ((size_t)basis->max_degree + 1) * ((size_t)basis->max_degree + 1);
}

static size_t packed_size(const pb_basis *basis)
{
    return ((size_t)basis->max_degree + 1) * ((size_t)basis->max_degree + 2);
}

/* Where the real part of Y(l,m) lies in a packed set. */
static size_t packed_index(const pb_basis *basis, int degree, int m)
{
    return (size_t)m * (size_t)(2 * basis->max_degree + 1 - m) + 2 * (size_t)degree;
}

/* c S(l,m) + s S(l,-m) has the coefficient (-1)^m (c - is)/√2 on Y(l,m). */
static double packed_scale(int m)
{
    return m == 0 ? 1 : m % 2 == 0 ? M_SQRT1_2 : -M_SQRT1_2;
}

static void write_real(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                       size_t first_set)
{
    double *out = (double *)transfer->out + first_set * real_size(columns->basis);
    pbi_transpose_copy(columns->basis->isa, 2 * (size_t)degree + 1, columns->n_sets,
                       columns->harmonics, columns->stride, out + degree * degree,
                       real_size(columns->basis));
}

static void read_real(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                      size_t first_set)
{
    const double *in = (const double *)transfer->in + first_set * real_size(columns->basis);
    pbi_columns_clear(columns, degree);
    pbi_transpose_copy(columns->basis->isa, columns->n_sets, 2 * (size_t)degree + 1,
                       in + degree * degree, real_size(columns->basis), columns->harmonics,
                       columns->stride);
}

static void write_packed(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                         size_t first_set)
{
    double *out = (double *)transfer->out + first_set * packed_size(columns->basis);
    const size_t size = packed_size(columns->basis);
    for (int m = 0; m <= degree; m++) {
        const double *cosines = pbi_columns_order(columns, degree, m);
        const double *sines = pbi_columns_order(columns, degree, -m);
        const double scale = packed_scale(m);
        double *pairs = out + packed_index(columns->basis, degree, m);
        for (size_t set = 0; set < columns->n_sets; set++) {
            pairs[set * size] = scale * cosines[set];
            pairs[set * size + 1] = m == 0 ? 0 : -scale * sines[set];
        }
    }
}

static void read_packed(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                        size_t first_set)
{
    const double *in = (const double *)transfer->in + first_set * packed_size(columns->basis);
    const size_t size = packed_size(columns->basis);
    pbi_columns_clear(columns, degree);
    for (int m = 0; m <= degree; m++) {
        double *cosines = pbi_columns_order(columns, degree, m);
        double *sines = pbi_columns_order(columns, degree, -m);
        const double scale = m == 0 ? 1 : 2 * packed_scale(m);
        const double *pairs = in + packed_index(columns->basis, degree, m);
        for (size_t set = 0; set < columns->n_sets; set++) {
            /* At m = 0 the two lines are one, and the real part is what stays. */
            sines[set] = -scale * pairs[set * size + 1];
            cosines[set] = scale * pairs[set * size];
        }
    }
}

size_t pb_harmonics_size(const pb_basis *basis, pb_harmonics harmonics)
{
    if (basis == NULL) {
        return 0;
    }
    return harmonics == PB_HARMONICS_REAL      ? real_size(basis)
           : harmonics == PB_HARMONICS_COMPLEX ? packed_size(basis)
                                               : 0;
}

pb_status pb_to_harmonics(const pb_basis *basis, pb_harmonics harmonics, size_t n_sets,
                          const double *coeffs, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_harmonics(harmonics));
    const size_t plain_size = pb_harmonics_size(basis, harmonics);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, plain_size)));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, basis->size));
    return pbi_transfer_run((pbi_transfer){
        .basis = basis,
        .n_sets = n_sets,
        .in = coeffs,
        .out = out,
        .rotates = basis->group->is_rotated,
        .rotation = pbi_basis_frame(basis),
        .read = pbi_read_coeffs,
        .write = harmonics == PB_HARMONICS_REAL ? write_real : write_packed,
    });
}

pb_status pb_from_harmonics(const pb_basis *basis, pb_harmonics harmonics, size_t n_sets,
                            const double *plain, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_harmonics(harmonics));
    const size_t plain_size = pb_harmonics_size(basis, harmonics);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, basis->size)));
    PBI_TRY(pbi_check_input("plain", "set", plain, n_sets, plain_size));
    return pbi_transfer_run((pbi_transfer){
        .basis = basis,
        .n_sets = n_sets,
        .in = plain,
        .out = out,
        .rotates = basis->group->is_rotated,
        .rotation = pbi_quaternion_inverse(pbi_basis_frame(basis)),
        .read = harmonics == PB_HARMONICS_REAL ? read_real : read_packed,
        .write = pbi_write_coeffs,
    });
}
