/*
 * The basis functions at points: the paper's F = H·Y (equation 6.11).
 *
 * 1. Take each point to the standard frame and the northern hemisphere (directions.h).
 * 2. Run the Legendre recurrence up the degrees, which gives the real harmonics (legendre.h).
 * 3. Multiply them by the blocks of each degree.
 * 4. Write each point's row (rows.h).
 *
 * A kernel does all four for a few points at once. This file checks the arguments, chooses the
 * kernel, and shares the points among threads.
 */
#include "base/check.h"
#include "base/parallel.h"
#include "eval/kernels.h"
#include "eval/tables.h"

#include <math.h>
#include <string.h>

enum {
    STACK_BYTES = 16 << 10, /* enough for one point up to the last tabulated degree */
    STAGED_BYTES = 1 << 20, /* the real values of one task of pb_eval_complex() */
    WHOLE_TILES = 24,       /* points; a multiple of every kernel's tile */
    TASKS_PER_THREAD = 16,
    ANGLES_PER_TASK = 160 * WHOLE_TILES
};

typedef struct request {
    pbi_eval_job job;
    const double *theta_phi;                /* in place of job.xyz */
    const pbi_complex_irrep *complex_irrep; /* then job.values takes its functions */
    size_t complex_size;
    const pbi_eval_kernel *kernel;
    size_t points_per_task;
    size_t staged_bytes; /* of scratch before the kernel's: converted points, or real values */
} request;

void pbi_copy_out(const pbi_eval_job *job, size_t first, size_t count, const double *functions)
{
    if (!job->as_floats) {
        memcpy((double *)job->values + first, functions, count * sizeof *functions);
        return;
    }
    float *out = (float *)job->values + first;
    for (size_t i = 0; i < count; i++) {
        out[i] = (float)functions[i];
    }
}

static void convert_angles(size_t n_points, const double *theta_phi, double *xyz)
{
    for (size_t p = 0; p < n_points; p++) {
        const double sine = sin(theta_phi[2 * p]);
        xyz[3 * p] = sine * cos(theta_phi[2 * p + 1]);
        xyz[3 * p + 1] = sine * sin(theta_phi[2 * p + 1]);
        xyz[3 * p + 2] = cos(theta_phi[2 * p]);
    }
}

static void combine_complex(const request *call, size_t n_points, const double *real, double *out)
{
    const pb_basis *basis = call->job.basis;
    const pbi_complex_irrep *irrep = call->complex_irrep;
    const size_t real_dim = (size_t)basis->group->irreps[irrep->parent].dim;
    size_t done = 0;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        const size_t start =
            basis->degrees[l].start + (size_t)pbi_basis_irrep_start(basis, l, irrep->parent);
        const size_t count = pb_basis_count(basis, l, irrep->parent) / real_dim * irrep->dim;
        for (size_t p = 0; p < n_points; p++) {
            for (size_t i = 0; i < count; i++) {
                pbi_complex_row(basis->group, irrep, (int)(i % irrep->dim),
                                real + p * basis->size + start + i / irrep->dim * real_dim, 1,
                                out + 2 * (p * call->complex_size + done + i));
            }
        }
        done += count;
    }
}

static void run_task(void *context, size_t task, void *scratch)
{
    const request *call = context;
    const size_t size = call->job.basis->size;
    const size_t first = task * call->points_per_task;
    pbi_eval_job job = call->job;
    job.n_points = pbi_min(call->points_per_task, job.n_points - first);
    if (call->theta_phi != NULL) {
        convert_angles(job.n_points, call->theta_phi + 2 * first, scratch);
        job.xyz = scratch;
    } else {
        job.xyz += 3 * first;
    }
    if (call->complex_irrep != NULL) {
        job.values = scratch;
    } else if (job.values != NULL) {
        job.values = (char *)job.values + first * size * pbi_element_size(job.as_floats);
    }
    if (job.gradients != NULL) {
        job.gradients += 3 * first * size;
    }
    call->kernel->run(&job, (char *)scratch + call->staged_bytes);
    if (call->complex_irrep != NULL) {
        combine_complex(call, job.n_points, scratch,
                        (double *)call->job.values + 2 * first * call->complex_size);
    }
}

static void share_out(request *call, int threads)
{
    const pb_basis *basis = call->job.basis;
    size_t points = call->job.n_points;
    if (threads > 1) {
        points =
            pbi_round_up(pbi_ceil_div(points, (size_t)threads * TASKS_PER_THREAD), WHOLE_TILES);
    }
    size_t staged_doubles = 0;
    if (call->theta_phi != NULL) {
        points = pbi_min(points, ANGLES_PER_TASK);
        staged_doubles = 3 * points;
    } else if (call->complex_irrep != NULL) {
        points = pbi_min(points, pbi_max(STAGED_BYTES / sizeof(double) / basis->size, WHOLE_TILES));
        staged_doubles = points * basis->size;
    }
    call->points_per_task = points;
    call->staged_bytes = pbi_round_up(staged_doubles * sizeof(double), PBI_CACHE_LINE);
}

static __attribute__((noinline)) void run_on_stack(request *call)
{
    _Alignas(PBI_CACHE_LINE) char scratch[STACK_BYTES];
    run_task(call, 0, scratch);
}

static const pbi_eval_kernel *choose_kernel(const pbi_eval_job *job)
{
    const pb_basis *basis = job->basis;
    const bool gradients = job->gradients != NULL;
    const size_t lanes = (size_t)pbi_isa_lanes(basis->isa);
    const bool few =
        !gradients && job->n_points <= (pbi_is_scheduled(basis) ? 1 + lanes / 8 : lanes / 2);
    if (basis->tables->cartesian != NULL && !gradients) {
        return few ? PBI_PICK_NARROW_KERNEL(&pbi_eval_cartesian, basis->isa)
                   : PBI_PICK_KERNEL(&pbi_eval_cartesian, basis->isa);
    }
    if (pbi_is_scheduled(basis) && gradients) {
        return PBI_PICK_KERNEL(&pbi_eval_scheduled_gradients, basis->isa);
    }
    if (pbi_is_scheduled(basis)) {
        return few ? PBI_PICK_NARROW_KERNEL(&pbi_eval_scheduled_single, basis->isa)
                   : PBI_PICK_KERNEL(&pbi_eval_scheduled_batch, basis->isa);
    }
    return few ? PBI_PICK_NARROW_KERNEL(&pbi_eval_singly, basis->isa)
               : PBI_PICK_KERNEL(&pbi_eval_tiles, basis->isa);
}

static pb_status evaluate(request call)
{
    const pb_basis *basis = call.job.basis;
    const size_t n_points = call.job.n_points;
    if (n_points == 0 || basis->size == 0) {
        return PB_OK;
    }
    call.kernel = choose_kernel(&call.job);
    const double n_values =
        (double)n_points * (double)basis->size * (call.job.gradients != NULL ? 4 : 1);
    const double steps = (double)n_points * basis->max_degree * pbi_recurrence_of(basis)->n_states;
    const int threads =
        pbi_threads_worth(n_points <= WHOLE_TILES ? 1 : basis->threads, 10 * n_values + 2 * steps);
    share_out(&call, threads);

    const pbi_loop loop = {.n_tasks = pbi_ceil_div(n_points, call.points_per_task),
                           .threads = threads,
                           .scratch_bytes =
                               call.staged_bytes + call.kernel->scratch_bytes(&call.job),
                           .run = run_task,
                           .context = &call};
    if (loop.n_tasks == 1 && loop.scratch_bytes <= STACK_BYTES) {
        run_on_stack(&call);
        return PB_OK;
    }
    return pbi_loop_run(&loop);
}

static pb_status check_call(const pb_basis *basis, size_t n_points, const void *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    return pbi_check_output("out", out, out_len, pbi_mul(n_points, basis->size));
}

pb_status pb_eval(const pb_basis *basis, size_t n_points, const double *xyz, double *out,
                  size_t out_len)
{
    PBI_TRY(check_call(basis, n_points, out, out_len));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    return evaluate(
        (request){.job = {.basis = basis, .n_points = n_points, .xyz = xyz, .values = out}});
}

pb_status pb_eval_float(const pb_basis *basis, size_t n_points, const double *xyz, float *out,
                        size_t out_len)
{
    PBI_TRY(check_call(basis, n_points, out, out_len));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    return evaluate((request){
        .job = {
            .basis = basis, .n_points = n_points, .xyz = xyz, .values = out, .as_floats = true}});
}

pb_status pb_eval_angles(const pb_basis *basis, size_t n_points, const double *theta_phi,
                         double *out, size_t out_len)
{
    PBI_TRY(check_call(basis, n_points, out, out_len));
    PBI_TRY(pbi_check_input("theta_phi", "point", theta_phi, n_points, 2));
    return evaluate((request){.job = {.basis = basis, .n_points = n_points, .values = out},
                              .theta_phi = theta_phi});
}

pb_status pb_eval_complex(const pb_basis *basis, int complex_irrep, size_t n_points,
                          const double *xyz, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_complex_irrep(basis->group, complex_irrep));
    const pbi_complex_irrep *irrep = &basis->group->complex_irreps[complex_irrep];
    PBI_TRY(pbi_check_basis_irrep(basis, irrep->parent));
    const size_t size = pb_basis_complex_size(basis, complex_irrep);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul3(n_points, size, 2)));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    return evaluate((request){
        .job = {.basis = basis, .n_points = size > 0 ? n_points : 0, .xyz = xyz, .values = out},
        .complex_irrep = irrep,
        .complex_size = size});
}

pb_status pbi_check_gradient_points(size_t n_points, const double *xyz)
{
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    for (size_t p = 0; p < n_points; p++) {
        const double *x = xyz + 3 * p;
        const double sum = fabs(x[0]) + fabs(x[1]) + fabs(x[2]);
        if (sum > 0 && sum < 2e-300 && hypot(hypot(x[0], x[1]), x[2]) < 1e-300) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "In 'xyz', point %zu is shorter than 1e-300, so its gradient could "
                            "overflow.",
                            p);
        }
    }
    return PB_OK;
}

pb_status pb_eval_gradient(const pb_basis *basis, size_t n_points, const double *xyz,
                           double *values, size_t values_len, double *gradients,
                           size_t gradients_len)
{
    PBI_REQUIRE(basis);
    const size_t n_values = pbi_mul(n_points, basis->size);
    PBI_TRY(pbi_check_output("values", values, values_len, values == NULL ? 0 : n_values));
    PBI_TRY(pbi_check_output("gradients", gradients, gradients_len, pbi_mul(n_values, 3)));
    PBI_TRY(pbi_check_gradient_points(n_points, xyz));
    return evaluate((request){.job = {.basis = basis,
                                      .n_points = n_points,
                                      .xyz = xyz,
                                      .values = values,
                                      .gradients = gradients}});
}
