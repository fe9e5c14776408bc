/*
 * A unitary S that makes an irrep real, Γ_r = Sᴴ Γ S: the paper's Theorem 5.5.
 *
 * 1. Z = (1/|G|) Σ_g Γ(g) A Γ(g)ᵀ, for a symmetric A (Lemma 5.2).
 * 2. C = Z/√c, which is symmetric and unitary, and takes Γ to its conjugate (Corollary 5.3).
 * 3. The eigenvectors of B = [Re C, Im C; Im C, -Re C] (Lemma 5.4).
 * 4. Those of the eigenvalue +1, as the columns of V.
 * 5. S = [1, i]·V. Then C = S Sᵀ, so Γ_r is real (Lemma 5.1).
 *
 * The paper leaves A and V open. The pivot rule fixes both.
 */
#include "base/check.h"
#include "base/linalg.h"
#include "base/memory.h"
#include "base/pivot.h"
#include "realify/representation.h"

#include <math.h>
#include <string.h>

/* B acts on complex vectors as real ones: (re, im) of entry 0, then of entry 1, and so on. */
typedef struct workspace {
    double *weights;            /* [dim][dim], and at least [2 dim] */
    double complex *conjugator; /* C, [dim][dim] */
    double *eigenvectors;       /* B and then its eigenvectors, [2 dim][2 dim] */
    double *eigenvalues;        /* [2 dim] */
    double *chosen;             /* [dim][2 dim] */
    size_t *pivots;             /* [dim] */
    double complex *similarity; /* S, [dim][dim] */
    double complex *product;    /* Γ S, [dim][dim] */
    double *real;               /* [order][dim][dim] */
} workspace;

static void reserve(workspace *work, pbi_arena *arena, const pbi_representation *rep)
{
    const size_t d = rep->dim;
    work->weights = pbi_arena_take(arena, d * (d + 1), sizeof(double));
    work->conjugator = pbi_arena_take(arena, d * d, sizeof(double complex));
    work->eigenvectors = pbi_arena_take(arena, 4 * d * d, sizeof(double));
    work->eigenvalues = pbi_arena_take(arena, 2 * d, sizeof(double));
    work->chosen = pbi_arena_take(arena, 2 * d * d, sizeof(double));
    work->pivots = pbi_arena_take(arena, d, sizeof(size_t));
    work->similarity = pbi_arena_take(arena, d * d, sizeof(double complex));
    work->product = pbi_arena_take(arena, d * d, sizeof(double complex));
    work->real = pbi_arena_take(arena, rep->order * d * d, sizeof(double));
}

/* Entry (row, column) of Z = mean of Γ A Γᵀ, where A has ones at (i, j) and (j, i). */
static double complex averaged_unit(const pbi_representation *rep, size_t i, size_t j, size_t row,
                                    size_t column)
{
    double complex sum = 0;
    for (size_t g = 0; g < rep->order; g++) {
        sum += pbi_entry(rep, g, row, i) * pbi_entry(rep, g, column, j) +
               pbi_entry(rep, g, row, j) * pbi_entry(rep, g, column, i);
    }
    return sum / (double)rep->order / (i == j ? 2 : 1);
}

/*
 * Steps 1 and 2. Any one A may give Z = 0, so the pivot rule picks a symmetric unit matrix. That it
 * is singular does no harm: by Schur's lemma, Z is 0 or invertible.
 */
static void find_conjugator(const pbi_representation *rep, const workspace *work)
{
    const size_t d = rep->dim;
    /* Averaging is an orthogonal projection, so |Z|²/|A|² is Z's entry where A has its ones. */
    for (size_t at = 0; at < d * d; at++) {
        work->weights[at] = creal(averaged_unit(rep, at / d, at % d, at / d, at % d));
    }
    const size_t unit = pbi_pivot(work->weights, d * d, NULL);
    double norm = 0;
    for (size_t at = 0; at < d * d; at++) {
        const double complex z = averaged_unit(rep, unit / d, unit % d, at / d, at % d);
        work->conjugator[at] = z;
        norm += creal(z * conj(z));
    }
    for (size_t at = 0; at < d * d; at++) {
        work->conjugator[at] /= sqrt(norm / (double)d);
    }
}

/* Step 3. B takes u to C·conj(u). Its eigenvalues are -1 and +1, d times each. */
static pb_status find_eigenvectors(size_t d, const workspace *work)
{
    for (size_t i = 0; i < d; i++) {
        double *real_row = work->eigenvectors + 2 * i * 2 * d;
        double *imaginary_row = real_row + 2 * d;
        for (size_t j = 0; j < d; j++) {
            const double complex c = work->conjugator[i * d + j];
            real_row[2 * j] = creal(c);
            real_row[2 * j + 1] = imaginary_row[2 * j] = cimag(c);
            imaginary_row[2 * j + 1] = -creal(c);
        }
    }
    return pbi_symmetric_eigen(2 * (int)d, work->eigenvectors, work->eigenvalues);
}

static double column_dot(const double *rows, size_t n_rows, size_t width, size_t a, size_t b)
{
    double sum = 0;
    for (size_t k = 0; k < n_rows; k++) {
        sum += rows[k * width + a] * rows[k * width + b];
    }
    return sum;
}

/*
 * Step 4. Each LAPACK may give another basis of the eigenspace, but all give the same projector on
 * it. So V is that projector's Cholesky factor, under the pivot rule.
 */
static void fix_eigenbasis(size_t d, const workspace *work)
{
    const size_t width = 2 * d;
    const double *positive = work->eigenvectors + d * width;
    double *remaining = work->weights;
    for (size_t i = 0; i < width; i++) {
        remaining[i] = column_dot(positive, d, width, i, i);
    }
    for (size_t n = 0; n < d; n++) {
        const size_t pivot = work->pivots[n] = pbi_pivot(remaining, width, NULL);
        const double norm = sqrt(remaining[pivot]);
        for (size_t i = 0; i < width; i++) {
            const double entry = (column_dot(positive, d, width, i, pivot) -
                                  column_dot(work->chosen, n, width, i, pivot)) /
                                 norm;
            work->chosen[n * width + i] = entry;
            remaining[i] -= entry * entry;
        }
    }
}

/* Step 5. The columns go in the order of their pivots, so that real input gives the identity. */
static void form_similarity(size_t d, const workspace *work)
{
    for (size_t n = 0; n < d; n++) {
        size_t column = 0;
        for (size_t k = 0; k < d; k++) {
            column +=
                work->pivots[k] < work->pivots[n] || (work->pivots[k] == work->pivots[n] && k < n);
        }
        const double *vector = work->chosen + n * 2 * d;
        for (size_t i = 0; i < d; i++) {
            work->similarity[i * d + column] = vector[2 * i] + I * vector[2 * i + 1];
        }
    }
}

static pb_status transform(const pbi_representation *rep, size_t element, const workspace *work)
{
    const size_t d = rep->dim;
    for (size_t at = 0; at < d * d; at++) {
        double complex sum = 0;
        for (size_t k = 0; k < d; k++) {
            sum += pbi_entry(rep, element, at / d, k) * work->similarity[k * d + at % d];
        }
        work->product[at] = sum;
    }
    for (size_t at = 0; at < d * d; at++) {
        double complex sum = 0;
        for (size_t k = 0; k < d; k++) {
            sum += conj(work->similarity[k * d + at / d]) * work->product[k * d + at % d];
        }
        if (!(fabs(cimag(sum)) <= PBI_REPRESENTATION_TOLERANCE * (double)d)) {
            return PBI_FAIL(PB_ERROR_NOT_GROUP,
                            "The matrices are not those of a group: matrix %zu stays complex.",
                            element);
        }
        work->real[element * d * d + at] = creal(sum);
    }
    return PB_OK;
}

static pb_status realify(const pbi_representation *rep, const workspace *work)
{
    find_conjugator(rep, work);
    PBI_TRY(find_eigenvectors(rep->dim, work));
    fix_eigenbasis(rep->dim, work);
    form_similarity(rep->dim, work);
    for (size_t g = 0; g < rep->order; g++) {
        PBI_TRY(transform(rep, g, work));
    }
    return PB_OK;
}

pb_status pb_realify(size_t order, int dim, const double *matrices, double *similarity,
                     size_t similarity_len, double *real, size_t real_len)
{
    int indicator = 0;
    PBI_TRY(pb_frobenius_schur(order, dim, matrices, &indicator));
    if (indicator == 0) {
        return PBI_FAIL(PB_ERROR_COMPLEX_IRREP,
                        "The irrep is essentially complex (Frobenius-Schur indicator 0), so it has "
                        "no real form.");
    }
    if (indicator < 0) {
        return PBI_FAIL(PB_ERROR_PSEUDO_REAL,
                        "The irrep is pseudo-real (Frobenius-Schur indicator -1), so it has no "
                        "real form.");
    }
    const pbi_representation rep = {order, (size_t)dim, matrices};
    const size_t entries = rep.dim * rep.dim;
    PBI_TRY(pbi_check_output("similarity", similarity, similarity_len, 2 * entries));
    PBI_TRY(pbi_check_output("real", real, real_len, order * entries));

    workspace work;
    pbi_arena arena = {0};
    reserve(&work, &arena, &rep);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(&work, &arena, &rep);
    const pb_status status = realify(&rep, &work);
    if (status == PB_OK) {
        memcpy(similarity, work.similarity, 2 * entries * sizeof(double));
        memcpy(real, work.real, order * entries * sizeof(double));
    }
    pbi_free(arena.base);
    return status;
}
