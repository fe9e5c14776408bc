/* How time and memory grow with points, sets and degree, and what a second thread gains. */
#include "timing.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SECONDS = 2, /* for the rounds of one thread */
    MOST_ROUNDS = 200
};

typedef enum call {
    BUILD,
    EVAL,
    SYNTHESIZE,
    ADJOINT,
    ROTATE,
    GRID
} call;

typedef struct problem {
    call call;
    int degree;
    size_t n_points;
    size_t n_sets;
} problem;

typedef struct workload {
    problem size;
    pb_options *options;
    pb_basis *basis;
    pb_grid *grid;
    double rotation[9];
    double *xyz;
    double *coeffs;
    double *values;
    size_t n_coeffs;
    size_t n_values;
} workload;

static void run(void *context)
{
    const workload *w = context;
    const problem *p = &w->size;
    pb_basis *built = NULL;
    switch (p->call) {
    case BUILD:
        require(pb_basis_new(pb_basis_group(w->basis), 0, p->degree, PB_ALL_IRREPS, w->options,
                             &built));
        pb_basis_free(built);
        break;
    case EVAL:
        require(pb_eval(w->basis, p->n_points, w->xyz, w->values, w->n_values));
        break;
    case SYNTHESIZE:
        require(pb_synthesize(w->basis, p->n_sets, w->coeffs, p->n_points, w->xyz, w->values,
                              w->n_values));
        break;
    case ADJOINT:
        require(pb_synthesize_adjoint(w->basis, p->n_sets, w->values, p->n_points, w->xyz, NULL,
                                      w->coeffs, w->n_coeffs));
        break;
    case ROTATE:
        require(pb_rotate(w->basis, w->rotation, p->n_sets, w->coeffs, w->coeffs, w->n_coeffs));
        break;
    case GRID:
        require(pb_grid_synthesize(w->grid, p->n_sets, w->coeffs, w->values, w->n_values));
    }
}

static void *run_twin(void *context)
{
    run(context);
    return NULL;
}

/* Two calls that share nothing show what the machine's second core can give. */
static void run_twins(void *context)
{
    workload *twins = context;
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_twin, &twins[1]) != 0) {
        exit(EXIT_FAILURE);
    }
    run(&twins[0]);
    pthread_join(thread, NULL);
}

static workload prepare(problem size, int threads)
{
    uint64_t seed = 1;
    workload w = {.size = size};
    pb_group *group = new_group("I");
    require(pb_options_new(&w.options));
    require(pb_options_set_threads(w.options, threads));
    require(pb_basis_new(group, 0, size.call == BUILD ? 0 : size.degree, PB_ALL_IRREPS, w.options,
                         &w.basis));
    pb_group_free(group);
    w.n_coeffs = size.n_sets * pb_basis_size(w.basis);
    w.n_values = size.n_points * (size.call == EVAL ? pb_basis_size(w.basis) : size.n_sets);
    if (size.call == GRID) {
        require(pb_grid_new(w.basis, 0, 0, NULL, &w.grid));
        w.n_values = size.n_sets * pb_grid_theta_count(w.grid) * pb_grid_phi_count(w.grid);
    }
    random_rotation(&seed, w.rotation);
    w.xyz = new_normals(&seed, 3 * size.n_points);
    w.coeffs = new_normals(&seed, w.n_coeffs);
    w.values = size.call == ADJOINT ? new_normals(&seed, w.n_values) : new_doubles(w.n_values);
    return w;
}

static void release(const workload *w)
{
    pb_options_free(w->options);
    pb_basis_free(w->basis);
    pb_grid_free(w->grid);
    free(w->xyz);
    free(w->coeffs);
    free(w->values);
}

static double peak_megabytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024e-6 * (double)usage.ru_maxrss;
}

static void measure(problem size)
{
    static const char *const names[] = {"`pb_basis_new`",  "`pb_eval`",
                                        "`pb_synthesize`", "`pb_synthesize_adjoint`",
                                        "`pb_rotate`",     "`pb_grid_synthesize`"};
    const double baseline = peak_megabytes();
    workload alone = prepare(size, 1);
    contender all[3] = {{.run = run, .context = &alone}};
    race(all, 1, 1);
    const double arrays = 8e-6 * (double)(3 * size.n_points + alone.n_coeffs + alone.n_values);
    const double megabytes = peak_megabytes() - baseline - arrays;

    workload paired = prepare(size, 2);
    workload twins[2] = {alone, prepare(size, 1)};
    all[1] = (contender){.run = run, .context = &paired};
    all[2] = (contender){.run = run_twins, .context = twins};
    race(all + 1, 2, 1);
    race(all, 3, (int)fmax(2, fmin(SECONDS / all[0].seconds, MOST_ROUNDS)));
    /* Totals, since the best times would favour whoever needs just one quiet core. */
    printf("| %s | %d | %zu | %zu | %.1f | %.0f | %.2f | %.2f |\n", names[size.call], size.degree,
           size.n_points, size.n_sets, 1e3 * all[0].seconds, megabytes, all[0].total / all[1].total,
           2 * all[0].total / all[2].total);
    release(&twins[1]);
    release(&alone);
    release(&paired);
}

int main(void)
{
    static const problem problems[] = {
        {BUILD, 100, 0, 0},           {BUILD, 1000, 0, 0},         {EVAL, 45, 10000, 0},
        {EVAL, 45, 100000, 0},        {EVAL, 450, 1000, 0},        {SYNTHESIZE, 45, 10000, 1},
        {SYNTHESIZE, 45, 100000, 1},  {SYNTHESIZE, 450, 10000, 1}, {SYNTHESIZE, 45, 10000, 64},
        {SYNTHESIZE, 45, 10000, 640}, {ADJOINT, 45, 10000, 1},     {ADJOINT, 45, 100000, 1},
        {ADJOINT, 450, 10000, 1},     {ADJOINT, 45, 10000, 64},    {ROTATE, 100, 0, 64},
        {ROTATE, 100, 0, 640},        {GRID, 100, 0, 64},          {GRID, 100, 0, 640},
        {GRID, 1000, 0, 8},
    };
    puts("\n| call | degree | points | sets | ms | MB besides the caller's arrays | gain of two "
         "threads | gain of two separate calls |");
    puts("|---|---|---|---|---|---|---|---|");
    /* A process for each, so that each has its own peak of memory. */
    for (size_t i = 0; i < COUNT_OF(problems); i++) {
        fflush(stdout);
        const pid_t child = fork();
        if (child == 0) {
            measure(problems[i]);
            return 0;
        }
        int status = 1;
        if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0) {
            return EXIT_FAILURE;
        }
    }
    return 0;
}
