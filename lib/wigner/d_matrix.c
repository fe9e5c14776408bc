/*
 * D(R) from R's Euler angles: a rotation about z, the small d, and another rotation about z. The
 * outer two only mix the cosine and the sine of each order.
 */
#include "wigner/d_matrix.h"

#include "base/linalg.h"
#include "base/sizes.h"

#include <complex.h>
#include <math.h>

void pbi_d_matrix_reserve(pbi_d_matrix *wigner, pbi_arena *arena, int max_degree, size_t max_sets,
                          pbi_isa isa)
{
    const size_t n_orders = (size_t)max_degree + 1;
    if (max_sets == 1) {
        pbi_small_d_reserve_unstored(&wigner->middle, arena, max_degree, isa);
    } else {
        pbi_small_d_reserve(&wigner->middle, arena, max_degree, 1, isa);
    }
    wigner->before = pbi_arena_take(arena, n_orders, sizeof *wigner->before);
    wigner->after = pbi_arena_take(arena, n_orders, sizeof *wigner->after);
    wigner->columns = pbi_arena_take(arena, pbi_mul(2 * n_orders, max_sets), sizeof(double));
}

static void fill_powers(double (*powers)[2], long double complex base, int max_degree)
{
    long double complex power = 1;
    for (int m = 0; m <= max_degree; m++) {
        powers[m][PBI_COS] = (double)creall(power);
        powers[m][PBI_SIN] = (double)cimagl(power);
        power *= base;
    }
}

void pbi_d_matrix_set_rotation(pbi_d_matrix *wigner, pbi_quaternion rotation, int max_degree)
{
    wigner->flipped = hypot(rotation.v[0], rotation.v[1]) > hypot(rotation.w, rotation.v[2]);
    if (wigner->flipped) {
        rotation = pbi_quaternion_product(rotation, (pbi_quaternion){0, {1, 0, 0}});
    }
    /*
     * For Euler angles (α, β, γ), these are cos(β/2) e^(i(α+γ)/2) and sin(β/2) e^(i(α-γ)/2). At
     * gimbal lock the second phase is ill-defined, but it then cancels.
     */
    long double complex sum = rotation.w + I * (long double)rotation.v[2];
    long double complex difference = rotation.v[1] - I * (long double)rotation.v[0];
    const long double cos_half = cabsl(sum);
    const long double sin_half = cabsl(difference);
    const long double norm = hypotl(cos_half, sin_half);
    wigner->tilt = (pbi_tilt){cos_half / norm, sin_half / norm};
    sum /= cos_half;
    difference = sin_half > 1e-150L ? difference / sin_half : 1;
    fill_powers(wigner->after, sum * difference, max_degree);
    fill_powers(wigner->before, -sum * conjl(difference), max_degree);
}

void pbi_d_matrix_set_degree(pbi_d_matrix *wigner, int degree)
{
    pbi_small_d_fill(&wigner->middle, degree, wigner->tilt);
}

/* A map of (cosine, sine) coefficients of one order, as [to][from]. */
typedef struct pair_map {
    double entry[2][2];
} pair_map;

static pair_map about_z(const double phase[2])
{
    return (pair_map){{{phase[PBI_COS], -phase[PBI_SIN]}, {phase[PBI_SIN], phase[PBI_COS]}}};
}

/* Rz(before)·X. The half turn about x takes (cos, sin) to (-1)^(l+m) (cos, -sin). */
static pair_map first_map(const pbi_d_matrix *wigner, int m)
{
    pair_map map = about_z(wigner->before[m]);
    if (wigner->flipped) {
        const int negated = (wigner->middle.degree + m) % 2 == 0 ? PBI_SIN : PBI_COS;
        map.entry[PBI_COS][negated] *= -1;
        map.entry[PBI_SIN][negated] *= -1;
    }
    return map;
}

static void map_pairs(pair_map map, size_t count, const double *restrict cosines,
                      const double *restrict sines, double *restrict new_cosines,
                      double *restrict new_sines)
{
    for (size_t i = 0; i < count; i++) {
        new_cosines[i] = map.entry[0][0] * cosines[i] + map.entry[0][1] * sines[i];
        new_sines[i] = map.entry[1][0] * cosines[i] + map.entry[1][1] * sines[i];
    }
}

static void scale_line(double factor, size_t count, const double *in, double *out)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = factor * in[i];
    }
}

/* Takes the work space's cosines to `cosines`, and its sines to its own first lines. */
static void apply_middle(const pbi_d_matrix *wigner, size_t n_sets, double *cosines, size_t stride)
{
    const pbi_small_d *middle = &wigner->middle;
    const size_t l = (size_t)middle->degree;
    double *work = wigner->columns;
    double *sines = work + (l + 1) * n_sets;
    if (middle->lower[PBI_COS] == NULL) {
        pbi_small_d_multiply(middle, work, sines);
        for (size_t m = 0; m <= l; m++) {
            cosines[m * stride] = work[m];
        }
        scale_line(1, l, sines, work);
        return;
    }
    pbi_symm(l + 1, n_sets, middle->lower[PBI_COS], middle->stride, work, n_sets, cosines, stride);
    if (l > 0) {
        pbi_symm(l, n_sets, middle->lower[PBI_SIN] + middle->stride + 1, middle->stride, sines,
                 n_sets, work, n_sets);
    }
}

void pbi_d_matrix_apply(const pbi_d_matrix *wigner, size_t n_sets, double *coeffs, size_t stride)
{
    const size_t l = (size_t)wigner->middle.degree;
    /* In the work space, sines follow cosines: order m ≥ 1 has the lines m and l + m. */
    double *work = wigner->columns;
    scale_line(first_map(wigner, 0).entry[0][0], n_sets, coeffs + l * stride, work);
    for (size_t m = 1; m <= l; m++) {
        map_pairs(first_map(wigner, (int)m), n_sets, coeffs + (l + m) * stride,
                  coeffs + (l - m) * stride, work + m * n_sets, work + (l + m) * n_sets);
    }
    apply_middle(wigner, n_sets, coeffs + l * stride, stride);
    double *spare = work + l * n_sets;
    for (size_t m = 1; m <= l; m++) {
        double *cosines = coeffs + (l + m) * stride;
        scale_line(1, n_sets, cosines, spare);
        map_pairs(about_z(wigner->after[m]), n_sets, spare, work + (m - 1) * n_sets, cosines,
                  coeffs + (l - m) * stride);
    }
}

/* The entries of D between the orders ±row and ±column. */
static void write_entries(const pbi_d_matrix *wigner, int row, int column, double *out)
{
    const int l = wigner->middle.degree;
    const pair_map last = about_z(wigner->after[row]);
    const pair_map first = first_map(wigner, column);
    const double cosines = pbi_small_d_entry(&wigner->middle, PBI_COS, row, column);
    const double sines = pbi_small_d_entry(&wigner->middle, PBI_SIN, row, column);
    for (int to = PBI_COS; to <= (row > 0 ? PBI_SIN : PBI_COS); to++) {
        double *line = out + (size_t)(to == PBI_COS ? l + row : l - row) * (2 * l + 1);
        for (int from = PBI_COS; from <= (column > 0 ? PBI_SIN : PBI_COS); from++) {
            line[from == PBI_COS ? l + column : l - column] =
                last.entry[to][PBI_COS] * cosines * first.entry[PBI_COS][from] +
                last.entry[to][PBI_SIN] * sines * first.entry[PBI_SIN][from] + 0.0;
        }
    }
}

void pbi_d_matrix_write(const pbi_d_matrix *wigner, double *out)
{
    for (int row = 0; row <= wigner->middle.degree; row++) {
        for (int column = 0; column <= wigner->middle.degree; column++) {
            write_entries(wigner, row, column, out);
        }
    }
}
