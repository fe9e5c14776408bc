/*
 * The T, O or I that inexact rotations generate. These groups are small, and their elements far
 * apart, so rounded generators multiply out safely.
 */
#include "group/fit.h"
#include "group/generators.h"

#include <math.h>

/* Radians; far above what rounding adds up to, and far below the 72° between elements. */
#define SAME 0.02

typedef struct closure {
    pbi_quaternion elements[PBI_MAX_POLYHEDRAL_ORDER];
    int count;
} closure;

/* False if there is no room, so that the set is no polyhedral group. */
static bool include(closure *set, pbi_quaternion q)
{
    for (int k = 0; k < set->count; k++) {
        if (fabs(q.w * set->elements[k].w + pbi_dot(q.v, set->elements[k].v)) > cos(SAME / 2)) {
            return true;
        }
    }
    if (set->count == PBI_MAX_POLYHEDRAL_ORDER) {
        return false;
    }
    set->elements[set->count++] = q;
    return true;
}

static bool close_under_products(const pbi_rotation_sample *sample, closure *set)
{
    for (size_t k = 0; k < sample->count; k++) {
        if (!include(set, sample->rotations[k])) {
            return false;
        }
    }
    const int n_generators = set->count;
    for (int k = 0; k < set->count; k++) {
        for (int g = 0; g < n_generators; g++) {
            if (!include(set, pbi_quaternion_product(set->elements[k], set->elements[g]))) {
                return false;
            }
        }
    }
    return true;
}

/* The unit axis of an element, if it rotates by 2π/order. */
static bool axis_if_order(pbi_quaternion q, int order, double axis[3])
{
    for (int i = 0; i < 3; i++) {
        axis[i] = q.v[i];
    }
    pbi_normalize(axis);
    return fabs(fabs(q.w) - cos(M_PI / order)) < SAME;
}

/* Looks for two elements with the orders of the standard generators, and their angle. */
static bool find_frame(const closure *set, const pbi_generator standard[2], pbi_quaternion *frame)
{
    double from[2][3];
    for (int g = 0; g < 2; g++) {
        for (int i = 0; i < 3; i++) {
            from[g][i] = (double)standard[g].axis[i];
        }
        pbi_normalize(from[g]);
    }
    for (int pair = 0; pair < set->count * set->count; pair++) {
        double to[2][3];
        if (!axis_if_order(set->elements[pair / set->count], standard[0].order, to[0]) ||
            !axis_if_order(set->elements[pair % set->count], standard[1].order, to[1])) {
            continue;
        }
        const double cosine = pbi_dot(to[0], to[1]);
        if (fabs(fabs(cosine) - pbi_dot(from[0], from[1])) < SAME) {
            for (int i = 0; i < 3; i++) {
                to[1][i] *= copysign(1, cosine);
            }
            double matrix[9];
            pbi_rotation_between((const double(*)[3])from, (const double(*)[3])to, matrix);
            *frame = pbi_quaternion_of(matrix);
            return true;
        }
    }
    return false;
}

pbi_guess pbi_guess_polyhedral(const pbi_rotation_sample *sample)
{
    pbi_guess guess = {.found = false};
    closure set = {.elements = {{.w = 1}}, .count = 1};
    if (!close_under_products(sample, &set)) {
        return guess;
    }
    for (pbi_family family = PBI_TETRAHEDRAL; family <= PBI_ICOSAHEDRAL; family++) {
        const pbi_polyhedron *polyhedron = pbi_polyhedron_of(family);
        if (pbi_type_order(pbi_rotation_type(family, 0)) == set.count) {
            guess.family = family;
            guess.found = find_frame(&set, polyhedron->generators, &guess.frame);
        }
    }
    return guess;
}
