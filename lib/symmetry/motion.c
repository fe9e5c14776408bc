/*
 * Rotates and shifts a density's coefficients, and gives their derivatives by both motions.
 *
 * The derivatives are ladder operators: their x and y components take the order m to m ± 1. That of
 * a rotation keeps the degree, and the gradient takes l to l ± 1.
 */
#include "symmetry/motion.h"

#include "base/linalg.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* The share of the power that a shift may get wrong. */
static const double NEGLIGIBLE = 1e-6;

void pbi_space_rotate(pbi_space *space, pbi_quaternion rotation, int max_degree, double *coeffs)
{
    pbi_d_matrix_set_rotation(&space->wigner, pbi_quaternion_inverse(rotation), max_degree);
    for (int l = 1; l <= max_degree; l++) {
        const size_t n_radial = pbi_space_radial_count(space, l);
        pbi_d_matrix_set_degree(&space->wigner, l);
        pbi_d_matrix_apply(&space->wigner, n_radial, coeffs + pbi_space_row(space, l, -l),
                           n_radial);
    }
}

/* Two blocks with rows of one length, each given by its row of order 0. */
typedef struct blocks {
    const double *from;
    double *to;
    size_t length;
    int from_degree;
} blocks;

/* What the order m gets from m - 1, m and m + 1, as complex factors of cosines + i·sines. */
typedef struct ladder {
    double complex below;
    double complex same;
    double complex above;
} ladder;

/* The cosine's and the sine's part of a sum, which one instruction can work on together. */
typedef double trig_pair __attribute__((vector_size(16)));

/*
 * The rows are short, so one loop takes all three neighbours; one that is missing gets the factor
 * 0. The order 0 has no sine, and lacks the others' factor √2.
 */
static inline void add_order(blocks each, int m, ladder step)
{
    const ptrdiff_t length = (ptrdiff_t)each.length;
    const double complex factors[3] = {m == 1 ? M_SQRT2 * step.below : step.below, step.same,
                                       m == 0 ? M_SQRT2 * step.above : step.above};
    ptrdiff_t rows[3];
    trig_pair of_cosines[3];
    trig_pair of_sines[3];
    for (int i = 0; i < 3; i++) {
        const int order = m - 1 + i;
        const bool exists = order >= 0 && order <= each.from_degree;
        const double complex factor = exists ? factors[i] : 0;
        rows[i] = exists ? order * length : 0;
        of_cosines[i] = (trig_pair){creal(factor), cimag(factor)};
        of_sines[i] = order > 0 ? (trig_pair){-cimag(factor), creal(factor)} : (trig_pair){0};
    }
    for (ptrdiff_t q = 0; q < length; q++) {
        trig_pair sum = {each.to[q + m * length], each.to[q - m * length]};
        for (int i = 0; i < 3; i++) {
            sum += of_cosines[i] * each.from[q + rows[i]] + of_sines[i] * each.from[q - rows[i]];
        }
        /* At order 0 they are one entry, which must end as the cosine's. */
        each.to[q - m * length] = sum[1];
        each.to[q + m * length] = sum[0];
    }
}

void pbi_space_rotation_derivative(const pbi_space *space, const double axis[3],
                                   const double *coeffs, double *out)
{
    const double complex across = (-axis[1] + I * axis[0]) / 2;
    const double *root = space->roots;
    memset(out, 0, space->size * sizeof *out);
    for (int l = 1; l <= space->max_degree; l++) {
        const size_t middle = pbi_space_row(space, l, 0);
        const blocks each = {coeffs + middle, out + middle, pbi_space_radial_count(space, l), l};
        for (int m = 0; m <= l; m++) {
            add_order(each, m,
                      (ladder){root[l - m + 1] * root[l + m] * across, -I * (axis[2] * m),
                               -root[l - m] * root[l + m + 1] * conj(across)});
        }
    }
}

/* Multiplication by direction·x/|x|, from the degree l to l + 1 and back. */
static void add_angular(const double *root, int l, blocks up, blocks down,
                        const double direction[3])
{
    const double scale = 1 / (root[2 * l + 1] * root[2 * l + 3]);
    const double complex across = scale * (direction[0] + I * direction[1]) / 2;
    for (int m = 0; m <= l + 1; m++) {
        const double along = scale * direction[2] * root[l + 1 + m] * root[l + 1 - m];
        const double lowering = m <= l ? root[l - m] * root[l - m + 1] : 0;
        add_order(
            up, m,
            (ladder){root[l + m] * root[l + m + 1] * across, along, -lowering * conj(across)});
        if (m <= l) {
            add_order(down, m,
                      (ladder){-root[l - m + 1] * root[l - m + 2] * across, along,
                               root[l + m + 1] * root[l + m + 2] * conj(across)});
        }
    }
}

void pbi_space_derivative(const pbi_space *space, const double direction[3], const double *coeffs,
                          double *out)
{
    memset(out, 0, space->size * sizeof *out);
    for (int l = 0; l < space->max_degree; l++) {
        const size_t lower = pbi_space_radial_count(space, l);
        const size_t upper = pbi_space_radial_count(space, l + 1);
        double *raised = space->block;
        double *lowered = raised + (2 * l + 1) * upper;
        pbi_gemm(PBI_AS_IS, PBI_AS_IS, 2 * l + 1, upper, lower, 1,
                 coeffs + pbi_space_row(space, l, -l), lower, space->gradients[l], upper, 0, raised,
                 upper);
        pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, 2 * l + 3, lower, upper, -1,
                 coeffs + pbi_space_row(space, l + 1, -l - 1), upper, space->gradients[l], upper, 0,
                 lowered, lower);
        const blocks up = {raised + l * upper, out + pbi_space_row(space, l + 1, 0), upper, l};
        const blocks down = {lowered + (l + 1) * lower, out + pbi_space_row(space, l, 0), lower,
                             l + 1};
        add_angular(space->roots, l, up, down, direction);
    }
}

/* Taylor's series of exp(shift·∇), in steps that change the phase of no wave by over 4 radians. */
void pbi_space_shift(const pbi_space *space, const double shift[3], double *coeffs)
{
    const double phase = sqrt(pbi_dot(shift, shift)) * space->wavenumbers[space->n_shells - 1];
    const double negligible = NEGLIGIBLE * pbi_space_dot(space, coeffs, coeffs);
    const int n_steps = (int)ceil(phase / 4);
    for (int step = 0; step < n_steps; step++) {
        const double *term = coeffs;
        double next_power = INFINITY;
        for (int order = 1; next_power > negligible; order++) {
            const double scale = 1.0 / (n_steps * order);
            const double direction[3] = {scale * shift[0], scale * shift[1], scale * shift[2]};
            double *next = space->spare[order % 2];
            pbi_space_derivative(space, direction, term, next);
            for (size_t i = 0; i < space->size; i++) {
                coeffs[i] += next[i];
            }
            term = next;
            next_power = pbi_space_dot(space, term, term) * pow(phase / n_steps / (order + 1), 2);
        }
    }
}
