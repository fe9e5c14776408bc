/*
 * The Frobenius-Schur indicator of the paper's section 5, (1/|G|) Σ_g tr Γ(g)², after checking that
 * the matrices are a unitary irrep. The paper prints it without the square.
 */
#include "base/check.h"
#include "realify/representation.h"

#include <math.h>

enum {
    MAX_DIM = 1024
};

static pb_status check_unitary(const pbi_representation *rep, size_t element)
{
    for (size_t i = 0; i < rep->dim; i++) {
        for (size_t j = 0; j <= i; j++) {
            double complex product = 0;
            for (size_t k = 0; k < rep->dim; k++) {
                product += pbi_entry(rep, element, i, k) * conj(pbi_entry(rep, element, j, k));
            }
            const double error = cabs(product - (i == j));
            if (!(error <= PBI_REPRESENTATION_TOLERANCE)) {
                return PBI_FAIL(PB_ERROR_NOT_UNITARY,
                                "Matrix %zu is not unitary: the product of its rows %zu and %zu is "
                                "off by %.2g.",
                                element, j, i, error);
            }
        }
    }
    return PB_OK;
}

/* The means over the group of |tr Γ(g)|² and of tr Γ(g)². A representation makes both whole. */
static void character_means(const pbi_representation *rep, double *norm, double complex *squares)
{
    *norm = 0;
    *squares = 0;
    for (size_t g = 0; g < rep->order; g++) {
        double complex trace = 0;
        for (size_t i = 0; i < rep->dim; i++) {
            trace += pbi_entry(rep, g, i, i);
            for (size_t j = 0; j < rep->dim; j++) {
                *squares += pbi_entry(rep, g, i, j) * pbi_entry(rep, g, j, i);
            }
        }
        *norm += creal(trace * conj(trace));
    }
    *norm /= (double)rep->order;
    *squares /= (double)rep->order;
}

/*
 * The checks of the characters miss wrong matrices that have the right traces. So this checks
 * Schur's orthogonality relations: over the group, each entry has the mean square 1/d, and the mean
 * 0 unless all matrices are 1.
 */
static pb_status check_entries(const pbi_representation *rep)
{
    for (size_t at = 0; at < rep->dim * rep->dim; at++) {
        double complex mean = 0;
        double square = 0;
        for (size_t g = 0; g < rep->order; g++) {
            const double complex entry = pbi_entry(rep, g, at / rep->dim, at % rep->dim);
            mean += entry / (double)rep->order;
            square += creal(entry * conj(entry)) / (double)rep->order;
        }
        const double off = rep->dim == 1 ? fmin(cabs(mean), cabs(mean - 1)) : cabs(mean);
        if (fmax(off, fabs(square - 1 / (double)rep->dim)) > PBI_REPRESENTATION_TOLERANCE) {
            return PBI_FAIL(PB_ERROR_NOT_GROUP,
                            "The matrices are not those of a whole group, each element once: their "
                            "entries (%zu, %zu) break Schur's orthogonality relations.",
                            at / rep->dim, at % rep->dim);
        }
    }
    return PB_OK;
}

pb_status pb_frobenius_schur(size_t order, int dim, const double *matrices, int *indicator)
{
    PBI_REQUIRE(indicator);
    if (order == 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The order is 0, but a group has at least one element.");
    }
    if (dim < 1 || dim > MAX_DIM) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The dimension is %d, but must be from 1 to %d.", dim,
                        MAX_DIM);
    }
    const pbi_representation rep = {order, (size_t)dim, matrices};
    PBI_TRY(pbi_check_input("matrices", "matrix", matrices, order, 2 * rep.dim * rep.dim));
    for (size_t g = 0; g < order; g++) {
        PBI_TRY(check_unitary(&rep, g));
    }

    double norm;
    double complex squares;
    character_means(&rep, &norm, &squares);
    const double slack = PBI_REPRESENTATION_TOLERANCE * dim;
    if (norm < 0.5 || fabs(norm - round(norm)) > slack * norm ||
        cabs(squares - round(creal(squares))) > slack) {
        return PBI_FAIL(PB_ERROR_NOT_GROUP,
                        "The matrices are not those of a whole group, each element once: the means "
                        "of |tr M|^2 and tr M^2 are %.5g and %.5g, and must be whole numbers.",
                        norm, creal(squares));
    }
    if (norm > 1.5) {
        return PBI_FAIL(PB_ERROR_REDUCIBLE,
                        "The representation is reducible: the mean of |tr M|^2 is %.0f, not 1.",
                        norm);
    }
    PBI_TRY(check_entries(&rep));
    *indicator = (creal(squares) > 0.5) - (creal(squares) < -0.5);
    return PB_OK;
}
