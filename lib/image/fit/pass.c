/*
 * Adds a batch of images to a pass, or finds their evidence, on several threads. A thread sums a
 * chunk of images in a slot of its own, whose gradient is in single precision. The slots are then
 * added to the pass in the chunks' order, in double precision. So no sum depends on the number of
 * threads, and rounding errors do not build up.
 */
#include "image/fit/pass.h"

#include "base/check.h"
#include "image/fit/inference.h"

#include <string.h>

enum {
    LEAST_CHUNK = 32,
    STRETCH = 1 << 15 /* the numbers of the gradient that one task adds up */
};

static size_t node_numbers(const pbi_prepared *prepared)
{
    return prepared->model->setting->asu.n_nodes * 2 * prepared->n_channels;
}

static pb_status fill(pb_pass *pass, pbi_job *job)
{
    for (int half = 0; half < 2; half++) {
        PBI_TRY(pbi_prepare_half(&pass->prepared[half], pass->model, half, false, &pass->options,
                                 &pass->bag));
        PBI_TRY(pbi_job_advance(job, 0.5));
    }
    const size_t n_sums = pbi_sums_at(pass->model, NULL).size;
    const size_t n_numbers = node_numbers(pass->prepared);
    PBI_TRY(pbi_check_memory_cap(&pass->options, "This pass",
                                 pass->bag.bytes + (n_sums + 2 * n_numbers) * sizeof(double)));
    double *numbers;
    PBI_TAKE(&pass->bag, numbers, n_sums);
    PBI_TAKE(&pass->bag, pass->nodes[0], n_numbers);
    PBI_TAKE(&pass->bag, pass->nodes[1], n_numbers);
    pass->sums = pbi_sums_at(pass->model, numbers);
    return pbi_job_finish(job);
}

pb_status pb_pass_new(const pb_model *model, const pb_options *options, pb_pass **pass)
{
    PBI_REQUIRE(model);
    PBI_REQUIRE(pass);
    pbi_job job = pbi_job_start(options, 1);
    pb_pass *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pbi_owners_add(&model->owners);
    *made = (pb_pass){.model = (pb_model *)model, .options = pbi_job_quiet(&job)};
    const pb_status status = fill(made, &job);
    if (status != PB_OK) {
        pb_pass_free(made);
        return status;
    }
    *pass = made;
    return PB_OK;
}

void pb_pass_free(pb_pass *pass)
{
    if (pass != NULL) {
        pbi_bag_empty(&pass->bag);
        pb_model_free(pass->model);
        pbi_free(pass);
    }
}

typedef struct slot {
    pbi_inference inference;
    pbi_sums sums;
    float *nodes;
} slot;

typedef struct round_of_chunks {
    const pbi_prepared *prepared;
    const pbi_batch *batch;
    pb_pass *pass; /* NULL for a test */
    size_t chunk;
    size_t first;
    size_t n_slots; /* in this round */
    slot *slots;
} round_of_chunks;

static void reserve(round_of_chunks *work, pbi_arena *arena)
{
    const pb_model *model = work->prepared->model;
    work->slots = pbi_arena_take(arena, work->n_slots, sizeof *work->slots);
    for (size_t i = 0; i < work->n_slots; i++) {
        slot made = {0};
        pbi_inference_reserve(&made.inference, work->prepared, arena);
        if (work->pass != NULL) {
            made.sums =
                pbi_sums_at(model, pbi_arena_take(arena, work->pass->sums.size, sizeof(double)));
            made.nodes = pbi_arena_take(arena, node_numbers(work->prepared), sizeof(float));
        }
        if (work->slots != NULL) {
            work->slots[i] = made;
        }
    }
}

static void run_chunk(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const round_of_chunks *work = context;
    const pbi_isa isa = work->prepared->model->setting->isa;
    slot *own = &work->slots[task];
    const size_t first = work->first + task * work->chunk;
    for (size_t i = first; i < pbi_min(first + work->chunk, work->batch->n_images); i++) {
        if (work->pass == NULL) {
            PBI_PICK_KERNEL(pbi_test_image, isa)(&own->inference, work->batch, i);
        } else {
            PBI_PICK_KERNEL(pbi_add_image, isa)
            (&own->inference, work->batch, i, &own->sums, own->nodes);
        }
    }
}

/*
 * Adds the slots to the pass, and clears them. Task 0 adds the sums, and each other task a stretch
 * of the gradient.
 */
static void collect(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const round_of_chunks *work = context;
    const pbi_sums *sums = &work->pass->sums;
    for (const slot *own = work->slots; own < work->slots + work->n_slots; own++) {
        if (task == 0) {
            pbi_add_scaled((double *)sums->totals, 1, (double *)own->sums.totals, sums->size);
            memset(own->sums.totals, 0, sums->size * sizeof(double));
            continue;
        }
        double *restrict total = work->pass->nodes[work->prepared->half];
        float *restrict part = own->nodes;
        const size_t end = pbi_min(task * STRETCH, node_numbers(work->prepared));
        for (size_t i = (task - 1) * STRETCH; i < end; i++) {
            total[i] += part[i];
            part[i] = 0;
        }
    }
}

static pb_status run_rounds(round_of_chunks *work, pbi_team *team)
{
    const size_t count = work->batch->n_images;
    /*
     * This empty round only reads the cancel flag. Images that have been added cannot be taken
     * back, so the later rounds ignore it.
     */
    PBI_TRY(pbi_team_run(team, 1, run_chunk,
                         &(round_of_chunks){.prepared = work->prepared,
                                            .batch = work->batch,
                                            .slots = work->slots}));
    for (; work->first < count; work->first += work->n_slots * work->chunk) {
        work->n_slots = pbi_min(work->n_slots, pbi_ceil_div(count - work->first, work->chunk));
        PBI_TRY(pbi_team_complete(team, work->n_slots, run_chunk, work));
        if (work->pass != NULL) {
            const size_t n_tasks = 1 + pbi_ceil_div(node_numbers(work->prepared), STRETCH);
            PBI_TRY(pbi_team_complete(team, n_tasks, collect, work));
        }
    }
    return PB_OK;
}

/*
 * The images in a chunk: enough that adding its slot to the pass takes a few per cent of its time.
 * The number of chunks is a power of 2, which the usual numbers of threads share evenly.
 */
static size_t chunk_for(const pbi_setting *setting, size_t n_images)
{
    const size_t least =
        pbi_max(LEAST_CHUNK, 4 * setting->asu.n_nodes / setting->padded + setting->n_optics);
    size_t n_chunks = 1;
    while (n_images / (2 * n_chunks) >= least) {
        n_chunks *= 2;
    }
    return pbi_max(pbi_ceil_div(n_images, n_chunks), 1);
}

/*
 * `held` is the bytes that count against the cap already. The job's end is reported before the work
 * starts, since a progress callback must not cancel it halfway.
 */
static pb_status run_batch(round_of_chunks work, const pbi_job *job, size_t held)
{
    work.chunk = chunk_for(work.prepared->model->setting, work.batch->n_images);
    work.n_slots = pbi_min((size_t)job->options.threads,
                           pbi_max(pbi_ceil_div(work.batch->n_images, work.chunk), 1));
    pbi_arena arena = {0};
    reserve(&work, &arena);
    /*
     * Fewer threads give the same sums, so threads are dropped until the work fits the memory cap.
     */
    while (work.n_slots > 1 && held + arena.used > job->options.memory_cap) {
        work.n_slots--;
        arena.used = 0;
        reserve(&work, &arena);
    }
    const size_t bytes = arena.used;
    PBI_TRY(pbi_job_allocate(job, "The work on these images", held, &arena));
    memset(arena.base, 0, bytes);
    reserve(&work, &arena);
    pbi_team *team = NULL;
    pb_status status = pbi_team_start((int)work.n_slots, 0, &team);
    if (status == PB_OK) {
        status = pbi_job_finish(job);
    }
    if (status == PB_OK) {
        status = run_rounds(&work, team);
    }
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}

pb_status pb_pass_add(pb_pass *pass, int half, size_t n_images, const double *poses,
                      const float *filters, const float *images, const int *optics,
                      const double *weights, const double *corrections, double *estimates,
                      size_t estimates_len)
{
    PBI_REQUIRE(pass);
    const size_t size = PB_ESTIMATE_STATES + pbi_state_count(pass->model);
    const pbi_batch batch = {n_images, poses,       filters,   images, optics,
                             weights,  corrections, estimates, size};
    if (estimates != NULL) {
        PBI_TRY(pbi_check_output("estimates", estimates, estimates_len, pbi_mul(n_images, size)));
    }
    PBI_TRY(pbi_check_batch(pass->model, half, &batch));
    const pbi_job job = pbi_job_start(&pass->options, 1);
    const round_of_chunks work = {.prepared = &pass->prepared[half], .batch = &batch, .pass = pass};
    return run_batch(work, &job, pass->bag.bytes);
}

static pb_status test(const pb_model *model, int half, const pbi_batch *batch, pbi_job job,
                      pbi_bag *bag)
{
    const pb_options quiet = pbi_job_quiet(&job);
    pbi_prepared prepared;
    PBI_TRY(pbi_prepare_half(&prepared, model, half, true, &quiet, bag));
    return run_batch((round_of_chunks){.prepared = &prepared, .batch = batch}, &job, bag->bytes);
}

pb_status pb_model_evidence(const pb_model *model, int half, size_t n_images, const double *poses,
                            const float *filters, const float *images, const int *optics,
                            const double *corrections, const pb_options *options, double *evidence,
                            size_t evidence_len)
{
    PBI_REQUIRE(model);
    if (model->change == NULL) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model has no change to test.");
    }
    const size_t size = (model->change->n_states + 1) * model->change->n_states;
    const pbi_batch batch = {n_images, poses,       filters,  images, optics,
                             NULL,     corrections, evidence, size};
    PBI_TRY(pbi_check_output("evidence", evidence, evidence_len, pbi_mul(n_images, size)));
    PBI_TRY(pbi_check_batch(model, half, &batch));
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, test(model, half, &batch, pbi_job_start(options, 1), &bag));
}

pb_status pbi_pass_gradient(const pb_pass *pass, int half, size_t map, float *out,
                            const pb_options *options)
{
    const pbi_prepared *prepared = &pass->prepared[half];
    const pbi_setting *setting = pass->model->setting;
    const size_t n_voxels = pbi_voxel_count(&setting->invariants);
    PBI_TRY(pbi_asu_to_map(&setting->asu,
                           map == 0 ? pbi_mean_copies : pbi_change_copies(prepared, map - 1), out,
                           prepared->n_channels, pass->nodes[half], options));
    const double factor = map == 0 ? 1 : prepared->deviation;
    const size_t first = ((size_t)half * (1 + pbi_set_count(pass->model)) + map) * n_voxels;
    for (size_t i = 0; i < n_voxels; i++) {
        out[i] =
            (float)(factor * out[i] + (pass->imported == NULL ? 0 : pass->imported[first + i]));
    }
    return PB_OK;
}
