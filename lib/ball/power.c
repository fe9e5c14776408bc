/* How a density divides among degrees, irreps and radii. */
#include "ball/radial.h"
#include "ball/scale.h"
#include "base/check.h"

#include <string.h>

static size_t irrep_count(const pb_ball *ball)
{
    return (size_t)ball->basis->group->n_irreps;
}

/* The doubles in one table of power by degree and irrep. */
static size_t table_size(const pb_ball *ball)
{
    return (size_t)(ball->basis->max_degree - ball->basis->min_degree + 1) * irrep_count(ball);
}

/* Where a degree's line starts in one of many such tables. */
static size_t table_line(const pb_ball *ball, size_t table, int degree)
{
    return table * table_size(ball) +
           (size_t)(degree - ball->basis->min_degree) * irrep_count(ball);
}

/* Adds the squares of scale·values, [n_angular][width] from `at` on, to their irreps' `power`. */
static void add_power(const pb_ball *ball, int degree, size_t width, const double *values,
                      size_t at, double scale, double *power)
{
    const pb_basis *basis = ball->basis;
    for (int p = pbi_basis_first_irrep(basis); p < pbi_basis_end_irrep(basis); p++) {
        double sum = 0;
        for (const size_t end = at + pb_basis_count(basis, degree, p) * width; at < end; at++) {
            sum += (scale * values[at]) * (scale * values[at]);
        }
        power[p] += sum;
    }
}

pb_status pb_ball_power(const pb_ball *ball, size_t n_sets, const double *coeffs, double *out,
                        size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, table_size(ball))));
    PBI_TRY(pbi_check_ball_coeffs(ball, n_sets, coeffs));
    for (size_t set = 0; set < n_sets; set++) {
        memset(out + set * table_size(ball), 0, table_size(ball) * sizeof *out);
        for (int l = ball->trimmed->min_degree; l <= ball->trimmed->max_degree; l++) {
            const pbi_ball_degree *layout = &ball->degrees[l];
            add_power(ball, l, layout->n_radial, coeffs, set * ball->size + layout->start, 1,
                      out + table_line(ball, set, l));
        }
    }
    return PB_OK;
}

static void store_power(const pbi_shell_walk *walk, int degree, size_t index, const double *shell)
{
    double *power = walk->out + table_line(walk->ball, index, degree);
    memset(power, 0, irrep_count(walk->ball) * sizeof *power);
    add_power(walk->ball, degree, 1, shell, 0, walk->radii[index], power);
}

pb_status pb_ball_radial_power(const pb_ball *ball, const double *coeffs, size_t n_radii,
                               const double *radii, double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_radii, table_size(ball))));
    PBI_TRY(pbi_check_ball_coeffs(ball, 1, coeffs));
    PBI_TRY(pbi_check_radii(n_radii, radii));
    return pbi_shell_walk_run(&(pbi_shell_walk){ball, coeffs, n_radii, radii, store_power, out});
}

static void find_shares(const pb_ball *ball, const double *coeffs, size_t set, double *shares)
{
    const size_t first = set * ball->size;
    const size_t n_spherical = ball->degrees[0].n_angular * ball->degrees[0].n_radial;
    memset(shares, 0, irrep_count(ball) * sizeof *shares);
    if (ball->size == n_spherical) {
        return;
    }
    const double scale = pbi_unit_scale(ball->size - n_spherical, coeffs + first + n_spherical);
    for (int l = ball->trimmed->max_degree; l > 0 && l >= ball->trimmed->min_degree; l--) {
        const pbi_ball_degree *layout = &ball->degrees[l];
        add_power(ball, l, layout->n_radial, coeffs, first + layout->start, scale, shares);
    }
    double total = 0;
    for (size_t p = 0; p < irrep_count(ball); p++) {
        total += shares[p];
    }
    for (size_t p = 0; p < irrep_count(ball) && total > 0; p++) {
        shares[p] /= total;
    }
}

pb_status pb_ball_shares(const pb_ball *ball, size_t n_sets, const double *coeffs, double *out,
                         size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, irrep_count(ball))));
    PBI_TRY(pbi_check_ball_coeffs(ball, n_sets, coeffs));
    for (size_t set = 0; set < n_sets; set++) {
        find_shares(ball, coeffs, set, out + set * irrep_count(ball));
    }
    return PB_OK;
}

static void project_set(const pb_ball *ball, int irrep, size_t at, const double *coeffs,
                        double *out)
{
    const pb_basis *basis = ball->trimmed;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        for (int p = pbi_basis_first_irrep(basis); p < pbi_basis_end_irrep(basis); p++) {
            const size_t end = at + pb_basis_count(basis, l, p) * ball->degrees[l].n_radial;
            for (; at < end; at++) {
                out[at] = p == irrep ? coeffs[at] : 0;
            }
        }
    }
}

pb_status pb_ball_project(const pb_ball *ball, int irrep, size_t n_sets, const double *coeffs,
                          double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_irrep(ball->basis->group, irrep));
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, ball->size)));
    PBI_TRY(pbi_check_ball_coeffs(ball, n_sets, coeffs));
    for (size_t at = 0; at < n_sets * ball->size; at += ball->size) {
        project_set(ball, irrep, at, coeffs, out);
    }
    return PB_OK;
}
