/*
 * Adds images to the sums of image/mean/accumulate.h. A slice crosses the whole grid, so the
 * samples of many images are taken together:
 *
 * 1. Each task makes the terms of a chunk of samples, and sorts them by tile: a square in (ky, kz).
 *    2. Each task spreads the terms of one tile, which stays in the cache. A stencil reaches into
 *    the neighbouring tiles, so the tiles are coloured in a 2×2 pattern, and only those of one
 *    colour run at once. No sum depends on the number of threads.
 */
#include "image/mean/accumulate.h"

#include "base/check.h"

#include <string.h>

enum {
    BATCH_SAMPLES = 1 << 20,
    CHUNK_SAMPLES = 1 << 14,
    LEAST_TILE_NODES = 8, /* twice the reach of a stencil */
    MOST_TILES_ACROSS = 32,
    /*
     * Terms are taken this far apart in the list. The stencils of neighbouring samples overlap, and
     * the processor would wait for each store before the next load.
     */
    STRIDE = 11
};

static size_t count_floats(const pb_reconstruction *sums)
{
    return pbi_add(sums->grids[0].n_floats, sums->grids[1].n_floats);
}

static void reserve_grids(pb_reconstruction *sums, pbi_arena *arena)
{
    sums->grids[0].values = pbi_arena_take(arena, count_floats(sums), sizeof(float));
    pbi_packed_reserve_rows(&sums->grids[0], arena);
    pbi_packed_reserve_rows(&sums->grids[1], arena);
}

static pb_status fill(pb_reconstruction *sums, pbi_job *job)
{
    PBI_TRY(pbi_isa_choose(&sums->isa));
    const int coarse = (int)pbi_smooth_length(pbi_ceil_div(3 * sums->side, 2));
    const int fine = 2 * (int)sums->side;
    sums->grids[PBI_IMAGES_GRID] = pbi_packed_plan(coarse, 2, coarse / 2.0);
    sums->grids[PBI_WEIGHTS_GRID] = pbi_packed_plan(fine, 1, fine / 2.0);
    pbi_arena arena = {0};
    reserve_grids(sums, &arena);
    PBI_TRY(pbi_job_hold(job, "This reconstruction", arena.used));
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve_grids(sums, &arena);
    sums->memory_left = job->options.memory_cap;
    sums->grids[1].values = sums->grids[0].values + sums->grids[0].n_floats;
    memset(arena.base, 0, count_floats(sums) * sizeof(float));
    pbi_packed_prepare_rows(&sums->grids[0]);
    pbi_packed_prepare_rows(&sums->grids[1]);
    pbi_taps_fill(&sums->taps);
    return pbi_job_finish(job);
}

pb_status pb_reconstruction_new(size_t side, const pb_options *options, pb_reconstruction **sums)
{
    PBI_REQUIRE(sums);
    PBI_TRY(pbi_check_side(side));
    pbi_job job = pbi_job_start(options, 1);
    pb_reconstruction *made = pbi_alloc_zeroed(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->side = side;
    made->threads = job.options.threads;
    const pb_status status = fill(made, &job);
    if (status != PB_OK) {
        pb_reconstruction_free(made);
        return status;
    }
    *sums = made;
    return PB_OK;
}

void pb_reconstruction_free(pb_reconstruction *sums)
{
    if (sums != NULL) {
        pbi_free(sums->grids[0].values);
        pbi_free(sums->earlier);
        pbi_free(sums);
    }
}

static void add_floats(size_t count, const float *restrict terms, float *restrict sums)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += terms[i];
    }
}

void pbi_reconstruction_settle(pb_reconstruction *sums)
{
    if (sums->earlier != NULL) {
        add_floats(count_floats(sums), sums->earlier, sums->grids[0].values);
        pbi_free(sums->earlier);
        sums->earlier = NULL;
        sums->n_recent = sums->n_images;
    }
}

/*
 * Moves the grids' sums to `earlier`. With two levels, no sum has so many terms that single
 * precision loses the small ones.
 */
static void set_recent_aside(pb_reconstruction *sums)
{
    add_floats(count_floats(sums), sums->grids[0].values, sums->earlier);
    memset(sums->grids[0].values, 0, count_floats(sums) * sizeof(float));
    sums->n_recent = 0;
}

typedef struct batch {
    const pb_reconstruction *sums;
    const pbi_slices *slices;
    size_t first; /* of all samples */
    size_t count;
    size_t across; /* the tiles along ky, an even number */
    size_t n_tiles;
    size_t colour;
    pbi_term *terms;       /* [chunk][CHUNK_SAMPLES] */
    uint32_t *tile_starts; /* [chunk][n_tiles + 2] */
} batch;

typedef struct chunk {
    pbi_term terms[CHUNK_SAMPLES];
    uint16_t tiles[CHUNK_SAMPLES];
} chunk;

static size_t make_terms(const batch *work, size_t task, pbi_term *terms)
{
    pbi_image_terms_fn *const kernel = PBI_PICK_KERNEL(pbi_image_terms, work->sums->isa);
    const size_t width = work->slices->n_frequencies;
    const size_t end = work->first + pbi_min((task + 1) * CHUNK_SAMPLES, work->count);
    size_t n_terms = 0;
    for (size_t at = work->first + task * CHUNK_SAMPLES; at < end;) {
        const size_t count = pbi_min(width - at % width, end - at);
        n_terms +=
            kernel(work->slices, at / width, at % width, at % width + count, terms + n_terms);
        at += count;
    }
    return n_terms;
}

/* A counting sort. Each tile's cursor ends as the start of the next tile. */
static void sort_chunk(void *context, size_t task, void *scratch)
{
    const batch *work = context;
    chunk *own = scratch;
    const size_t count = make_terms(work, task, own->terms);
    uint32_t *starts = work->tile_starts + task * (work->n_tiles + 2);
    uint32_t *cursors = starts + 1;
    memset(starts, 0, (work->n_tiles + 2) * sizeof *starts);
    const int across = (int)work->across;
    const float scale = 0.999F * (float)across; /* so that Nyquist lies within the last tile */
    for (size_t i = 0; i < count; i++) {
        const float *k = own->terms[i].k;
        own->tiles[i] = (uint16_t)((int)(k[2] * scale) * across + (int)((k[1] + 0.5F) * scale));
        cursors[own->tiles[i] + 1]++;
    }
    for (size_t tile = 1; tile <= work->n_tiles; tile++) {
        cursors[tile] += cursors[tile - 1];
    }
    pbi_term *sorted = work->terms + task * CHUNK_SAMPLES;
    for (size_t first = 0; first < STRIDE; first++) {
        for (size_t i = first; i < count; i += STRIDE) {
            sorted[cursors[own->tiles[i]]++] = own->terms[i];
        }
    }
}

static void prefetch_terms(const pbi_term *terms, const uint32_t range[2])
{
    for (size_t i = range[0]; i < range[1]; i += PBI_CACHE_LINE / sizeof *terms) {
        __builtin_prefetch(terms + i);
    }
}

static void spread_tile(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const batch *work = context;
    const pb_reconstruction *sums = work->sums;
    pbi_spread_terms_fn *const kernel = PBI_PICK_NARROW_KERNEL(pbi_spread_terms, sums->isa);
    const size_t z = 2 * (task / (work->across / 2)) + work->colour / 2;
    const size_t y = 2 * (task % (work->across / 2)) + work->colour % 2;
    const size_t tile = z * work->across + y;
    const size_t n_chunks = tile < work->n_tiles ? pbi_ceil_div(work->count, CHUNK_SAMPLES) : 0;
    for (const pbi_packed *grid = sums->grids; grid < sums->grids + 2; grid++) {
        for (size_t part = 0; part < n_chunks; part++) {
            const uint32_t *starts = work->tile_starts + part * (work->n_tiles + 2) + tile;
            if (part + 1 < n_chunks) {
                prefetch_terms(work->terms + (part + 1) * CHUNK_SAMPLES,
                               starts + work->n_tiles + 2);
            }
            kernel(&sums->taps, grid, work->terms + part * CHUNK_SAMPLES + starts[0],
                   starts[1] - starts[0]);
        }
    }
}

/*
 * The statuses are not checked: pbi_team_complete() ignores the cancel flag, so it cannot fail
 * here.
 */
static void run_batches(pb_reconstruction *sums, batch *work, pbi_team *team)
{
    const size_t width = work->slices->n_frequencies;
    const size_t total = work->slices->n_images * width;
    const size_t at_once = pbi_min(BATCH_SAMPLES, pbi_mul(PBI_IMAGES_A_SUM, width));
    for (; work->first < total; work->first += work->count) {
        work->count = pbi_min(at_once, total - work->first);
        const size_t n_images = (work->first + work->count) / width - work->first / width;
        if (sums->n_recent + n_images > PBI_IMAGES_A_SUM) {
            set_recent_aside(sums);
        }
        pbi_team_complete(team, pbi_ceil_div(work->count, CHUNK_SAMPLES), sort_chunk, work);
        const size_t of_colour = pbi_ceil_div(work->across / 2, 2) * (work->across / 2);
        for (work->colour = 0; work->colour < 4; work->colour++) {
            pbi_team_complete(team, of_colour, spread_tile, work);
        }
        sums->n_recent += n_images;
        sums->n_images += n_images;
    }
}

static pb_status need_earlier(pb_reconstruction *sums, size_t n_images)
{
    if (sums->earlier != NULL || sums->n_recent + n_images <= PBI_IMAGES_A_SUM) {
        return PB_OK;
    }
    const pb_options cap = {.memory_cap = sums->memory_left};
    PBI_TRY(
        pbi_check_memory_cap(&cap, "Summing so many images", count_floats(sums) * sizeof(float)));
    sums->earlier = pbi_alloc_zeroed(count_floats(sums), sizeof(float));
    return sums->earlier == NULL ? PB_ERROR_NO_MEMORY : PB_OK;
}

static void reserve_batch(batch *work, pbi_arena *arena, size_t count)
{
    work->terms = pbi_arena_take(arena, count, sizeof *work->terms);
    work->tile_starts = pbi_arena_take(
        arena, pbi_ceil_div(count, CHUNK_SAMPLES) * (work->n_tiles + 2), sizeof(uint32_t));
}

pb_status pb_reconstruction_add(pb_reconstruction *sums, size_t n_images, const double *poses,
                                size_t n_frequencies, const double *frequencies,
                                const float *filters, const float *images)
{
    PBI_REQUIRE(sums);
    const pbi_slices slices = {n_images,    poses,   n_frequencies,
                               frequencies, filters, (float *)images};
    PBI_TRY(pbi_check_slices(&slices));
    PBI_TRY(pbi_check_floats("images", "image", images, n_images, pbi_mul(n_frequencies, 2)));
    const size_t total = n_images * n_frequencies;
    if (total == 0) {
        return PB_OK;
    }
    PBI_TRY(pbi_check_cancel_flag());
    PBI_TRY(need_earlier(sums, n_images));

    const size_t fitting = (size_t)sums->grids[PBI_IMAGES_GRID].period / LEAST_TILE_NODES;
    batch work = {.sums = sums, .slices = &slices};
    work.across = pbi_min(pbi_max(fitting / 2 * 2, 2), MOST_TILES_ACROSS);
    work.n_tiles = work.across * work.across / 2;
    pbi_arena arena = {0};
    reserve_batch(&work, &arena, pbi_min(total, BATCH_SAMPLES));
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve_batch(&work, &arena, pbi_min(total, BATCH_SAMPLES));
    pbi_team *team = NULL;
    const pb_status status =
        pbi_team_start(pbi_threads_worth(sums->threads, 192 * (double)total), sizeof(chunk), &team);
    if (status == PB_OK) {
        run_batches(sums, &work, team);
    }
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}
