/* Evaluation beside GSL's plain harmonics. Usage: bench_eval [GROUP] */
#include "timing.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_POINTS = 10000,
    ROUNDS = 15
};

typedef struct workload {
    pb_basis *basis;
    int degree;
    size_t size;
    double *xyz;
    double *out;
    double *legendre;
    double *trig;
} workload;

static void ours(void *context)
{
    const workload *work = context;
    require(pb_eval(work->basis, N_POINTS, work->xyz, work->out, N_POINTS * work->size));
}

static void ours_in_floats(void *context)
{
    const workload *work = context;
    require(
        pb_eval_float(work->basis, N_POINTS, work->xyz, (float *)work->out, N_POINTS * work->size));
}

static void ours_singly(void *context)
{
    const workload *work = context;
    for (size_t p = 0; p < N_POINTS; p++) {
        require(pb_eval(work->basis, 1, work->xyz + 3 * p, work->out, work->size));
    }
}

static void gsl_point(const workload *work, const double *x, double *out)
{
    const double across = sqrt(x[0] * x[0] + x[1] * x[1]);
    const double cosine = x[0] / across;
    const double sine = x[1] / across;
    double *cosines = work->trig;
    double *sines = work->trig + work->degree + 1;
    cosines[0] = M_SQRT2;
    sines[0] = 0;
    for (int m = 1; m <= work->degree; m++) {
        cosines[m] = cosines[m - 1] * cosine - sines[m - 1] * sine;
        sines[m] = sines[m - 1] * cosine + cosines[m - 1] * sine;
    }
    gsl_sf_legendre_array(GSL_SF_LEGENDRE_SPHARM, (size_t)work->degree,
                          x[2] / sqrt(across * across + x[2] * x[2]), work->legendre);
    for (int l = 0; l <= work->degree; l++) {
        const double *legendre = work->legendre + l * (l + 1) / 2;
        double *centre = out + l * (l + 1);
        centre[0] = legendre[0];
        for (int m = 1; m <= l; m++) {
            centre[m] = legendre[m] * cosines[m];
            centre[-m] = legendre[m] * sines[m];
        }
    }
}

static void gsl(void *context)
{
    const workload *work = context;
    for (size_t p = 0; p < N_POINTS; p++) {
        gsl_point(work, work->xyz + 3 * p, work->out + p * work->size);
    }
}

static void gsl_singly(void *context)
{
    const workload *work = context;
    for (size_t p = 0; p < N_POINTS; p++) {
        gsl_point(work, work->xyz + 3 * p, work->out);
    }
}

static void fill_only(void *context)
{
    const workload *work = context;
    memset(work->out, 1, N_POINTS * work->size * sizeof(double));
}

static void compare(const char *group, int degree)
{
    uint64_t seed = 1;
    workload work = {.basis = new_basis(group, 0, degree, PB_ALL_IRREPS), .degree = degree};
    work.size = pb_basis_size(work.basis);
    work.xyz = new_normals(&seed, 3 * N_POINTS);
    work.out = new_doubles(N_POINTS * work.size);
    work.legendre = new_doubles(gsl_sf_legendre_array_n((size_t)degree));
    work.trig = new_doubles(2 * (size_t)degree + 2);
    contender all[] = {
        {.run = ours, .context = &work},        {.run = gsl, .context = &work},
        {.run = fill_only, .context = &work},   {.run = ours_in_floats, .context = &work},
        {.run = ours_singly, .context = &work}, {.run = gsl_singly, .context = &work}};
    race(all, COUNT_OF(all), ROUNDS);

    const struct {
        const char *call;
        const char *peer;
        int ours;
        int theirs;
    } rows[] = {{"`pb_eval`", "GSL", 0, 1},
                {"`pb_eval`", "`memset` of the output", 0, 2},
                {"`pb_eval_float`", "GSL", 3, 1},
                {"one point a call", "GSL", 4, 5}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        char label[96];
        snprintf(label, sizeof label, "%s, %s, 0–%d, %s", rows[i].call, group, degree,
                 pb_basis_isa(work.basis));
        print_row(label, all[rows[i].ours].seconds, rows[i].peer, all[rows[i].theirs].seconds,
                  N_POINTS * (double)work.size, " a value");
    }
    pb_basis_free(work.basis);
    free(work.xyz);
    free(work.out);
    free(work.legendre);
    free(work.trig);
}

int main(int argc, char **argv)
{
    print_header();
    compare(argc > 1 ? argv[1] : "I", 16);
    compare(argc > 1 ? argv[1] : "I", 45);
    return 0;
}
