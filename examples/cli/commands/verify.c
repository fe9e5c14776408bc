/*
 * polybasis verify: the checks of the paper's section 7.2. The functions are sums of harmonics of
 * one degree, are real, are orthonormal, and transform as their irreps.
 */
#include "commands/commands.h"
#include "formats/formats.h"
#include "harmonics.h"
#include "output.h"
#include "progress.h"
#include "report.h"
#include "selection.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_POINTS = 6
};

typedef enum property {
    HARMONIC,
    REAL,
    ORTHONORMAL,
    TRANSFORMING,
    N_PROPERTIES
} property;

typedef struct findings {
    double tolerance;
    double errors[N_PROPERTIES];
    int degrees[N_PROPERTIES]; /* where each was worst */
} findings;

/* The functions of one degree. */
typedef struct sample {
    const pb_basis *basis;
    int degree;
    size_t size;
    size_t length;  /* of a function's coefficients, in doubles */
    double *coeffs; /* on complex harmonics, [size][length] */
    double xyz[N_POINTS][3];
    double *values; /* [N_POINTS][size] */
    findings *found;
} sample;

static void record(const sample *at, property checked, double difference)
{
    const double error = isnan(difference) ? INFINITY : fabs(difference);
    if (error > at->found->errors[checked]) {
        at->found->errors[checked] = error;
        at->found->degrees[checked] = at->degree;
    }
}

/* Points of a spiral, which lie on no symmetry axis and differ from degree to degree. */
static void choose_points(sample *at)
{
    for (int i = 0; i < N_POINTS; i++) {
        const double z = 0.9 * (2 * (i + fmod(0.3 + at->degree * M_SQRT2, 1)) / N_POINTS - 1);
        const double azimuth = fmod(0.7 + 2.4 * (N_POINTS * at->degree + i), 2 * M_PI);
        at->xyz[i][0] = sqrt(1 - z * z) * cos(azimuth);
        at->xyz[i][1] = sqrt(1 - z * z) * sin(azimuth);
        at->xyz[i][2] = z;
    }
}

/* Σ H(m)·Y(l,m) has no imaginary part, and its real part is the value that the library gives. */
static void check_sums(const sample *at)
{
    double *y = allocate(at->length, sizeof(double));
    for (size_t point = 0; point < N_POINTS; point++) {
        complex_harmonics(at->degree, at->xyz[point], y);
        for (size_t function = 0; function < at->size; function++) {
            const double *h = at->coeffs + function * at->length;
            double real = 0;
            double imaginary = 0;
            for (size_t k = 0; k < at->length; k += 2) {
                real += h[k] * y[k] - h[k + 1] * y[k + 1];
                imaginary += h[k] * y[k + 1] + h[k + 1] * y[k];
            }
            record(at, HARMONIC, real - at->values[point * at->size + function]);
            record(at, REAL, imaginary);
        }
    }
    free(y);
}

/*
 * H Hᴴ = 1. Most of H is zero, so each function is compared only with those before it that share a
 * column. The products of real functions have no imaginary part.
 */
static void check_products(const sample *at)
{
    size_t *counts = allocate(at->length, sizeof *counts);
    unsigned *owners = allocate(at->length * at->size, sizeof *owners);
    double *entries = allocate(at->length * at->size, sizeof *entries);
    double *products = allocate(at->size, sizeof *products);
    for (size_t function = 0; function < at->size; function++) {
        memset(products, 0, at->size * sizeof *products);
        for (size_t k = 0; k < at->length; k++) {
            const double entry = at->coeffs[function * at->length + k];
            if (entry != 0) {
                const size_t start = k * at->size;
                const size_t last = start + counts[k]++;
                owners[last] = (unsigned)function;
                entries[last] = entry;
                for (size_t i = start; i <= last; i++) {
                    products[owners[i]] += entry * entries[i];
                }
            }
        }
        for (size_t other = 0; other <= function; other++) {
            record(at, ORTHONORMAL, products[other] - (other == function));
        }
    }
    free(products);
    free(entries);
    free(owners);
    free(counts);
}

/* F(R⁻¹x) at each point for each element, [order][N_POINTS][size]. */
static double *rotated_values(const sample *at, size_t order)
{
    double *rotations = allocate(order, 9 * sizeof(double));
    check(pb_group_rotations(pb_basis_group(at->basis), rotations, 9 * order));
    const size_t count = order * N_POINTS;
    double *xyz = allocate(count, 3 * sizeof(double));
    for (size_t point = 0; point < count; point++) {
        for (size_t i = 0; i < 9; i++) {
            xyz[3 * point + i % 3] +=
                rotations[point / N_POINTS * 9 + i] * at->xyz[point % N_POINTS][i / 3];
        }
    }
    double *values = allocate(count * at->size, sizeof(double));
    check(pb_eval(at->basis, count, xyz, values, count * at->size));
    free(xyz);
    free(rotations);
    return values;
}

/* F(R⁻¹x) = Γᵀ F(x), for the `count` functions of an irrep from `start` on. */
static void check_irrep(const sample *at, int irrep, size_t start, size_t count,
                        const double *rotated)
{
    const pb_group *group = pb_basis_group(at->basis);
    const size_t order = (size_t)pb_group_order(group);
    const size_t dim = (size_t)pb_irrep_dim(group, irrep);
    double *matrices = allocate(order * dim * dim, sizeof(double));
    check(pb_real_irreps(group, irrep, matrices, order * dim * dim));
    for (size_t point = 0; point < order * N_POINTS; point++) {
        const double *gamma = matrices + point / N_POINTS * dim * dim;
        const double *values = at->values + point % N_POINTS * at->size + start;
        for (size_t function = 0; function < count; function++) {
            const size_t row = function % dim;
            double expected = 0;
            for (size_t k = 0; k < dim; k++) {
                expected += gamma[k * dim + row] * values[function - row + k];
            }
            record(at, TRANSFORMING, rotated[point * at->size + start + function] - expected);
        }
    }
    free(matrices);
}

static void check_transformation(const sample *at)
{
    const pb_group *group = pb_basis_group(at->basis);
    double *rotated = rotated_values(at, (size_t)pb_group_order(group));
    size_t start = 0;
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const size_t count = pb_basis_count(at->basis, at->degree, irrep);
        if (count > 0) {
            check_irrep(at, irrep, start, count, rotated);
        }
        start += count;
    }
    free(rotated);
}

static void check_degree(const selection *chosen, int degree, findings *found)
{
    pb_basis *basis = selected_basis(chosen, degree, degree);
    sample at = {.basis = basis,
                 .degree = degree,
                 .size = pb_basis_size(basis),
                 .length = 2 * (2 * (size_t)degree + 1),
                 .found = found};
    if (chosen->irrep == PB_ALL_IRREPS) {
        /* A complete degree has 2l + 1 functions, so that H is square and unitary. */
        record(&at, ORTHONORMAL, (double)at.size - (2 * degree + 1));
    }
    choose_points(&at);
    at.coeffs = allocate(at.size * at.length, sizeof(double));
    at.values = allocate(N_POINTS * at.size, sizeof(double));
    check(pb_basis_coeffs(basis, degree, chosen->irrep, PB_HARMONICS_COMPLEX, at.coeffs,
                          at.size * at.length));
    check(pb_eval(basis, N_POINTS, (const double *)at.xyz, at.values, N_POINTS * at.size));
    check_sums(&at);
    check_products(&at);
    check_transformation(&at);
    free(at.values);
    free(at.coeffs);
    pb_basis_free(basis);
}

static bool holds(const findings *found, int checked)
{
    return found->errors[checked] <= found->tolerance;
}

static void result_cell(const void *data, int row, int column, char text[GRID_CELL_SIZE])
{
    static const char *const headings[] = {"check", "worst error", "at degree", "result"};
    static const char *const names[] = {"harmonics of one degree", "real-valued", "orthonormal",
                                        "transforms as its irrep"};
    const findings *found = data;
    const int checked = row - 1;
    if (row == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", headings[column]);
    } else if (column == 0) {
        snprintf(text, GRID_CELL_SIZE, "%s", names[checked]);
    } else if (column == 1) {
        snprintf(text, GRID_CELL_SIZE, "%.1e", found->errors[checked]);
    } else if (column == 2) {
        snprintf(text, GRID_CELL_SIZE, "%d", found->degrees[checked]);
    } else {
        snprintf(text, GRID_CELL_SIZE, "%s", holds(found, checked) ? "ok" : "FAILED");
    }
}

static int run(const arguments *given)
{
    selection chosen = select_group(given);
    if (has(given, OPTION_IRREP)) {
        check(pb_irrep_find(chosen.group, given->values[OPTION_IRREP], &chosen.irrep));
    }
    const int first = given->min_degree;
    const size_t count = count_selected(&chosen, first, given->max_degree);
    findings found = {.tolerance = given->tolerance, .degrees = {first, first, first, first}};
    for (int degree = first; degree <= given->max_degree; degree++) {
        check_degree(&chosen, degree, &found);
        progress_show_degree("Verifying", degree, first, given->max_degree, 2);
    }
    output_printf("%s, degrees %d to %d: %zu functions, tolerance %g\n",
                  pb_group_name(chosen.group), first, given->max_degree, count, found.tolerance);
    grid_output(1 + N_PROPERTIES, 4, result_cell, &found);
    free_selection(&chosen);
    for (int checked = 0; checked < N_PROPERTIES; checked++) {
        if (!holds(&found, checked)) {
            output_flush();
            note("The basis fails a check at the tolerance %g.", found.tolerance);
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}

const command verify_command = {
    .name = "verify",
    .usage = "verify GROUP --max-degree L",
    .summary = "check the four properties of the basis",
    .details = "Checks that the functions are sums of harmonics of one degree, are real, are\n"
               "orthonormal, and transform as their irreps under every element. Prints the worst\n"
               "error of each check, and exits with status 1 if one is past the tolerance.\n\n"
               "Examples:\n"
               "  polybasis verify I --max-degree 100\n"
               "  polybasis verify relion:T --min-degree 1000 --max-degree 1000\n",
    .required_operands = {"GROUP"},
    .max_operands = 1,
    .options = FLAG(MAX_DEGREE) | FLAG(MIN_DEGREE) | FLAG(IRREP) | FLAG(TOLERANCE),
    .needs_max_degree = true,
    .run = run,
};
