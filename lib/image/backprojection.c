/*
 * The adjoint of image/slicer.c. Images are summed on the Fourier grid, in single precision. Before
 * those sums have so many terms that rounding loses the small ones, the grid is transformed and
 * moved to maps of doubles.
 *
 * Spreading cannot be undone. So a long call, which the cancel flag may stop halfway, starts on an
 * empty grid, and its images reach the totals only once all are summed.
 */
#include "image/backprojection.h"

#include "base/check.h"
#include "image/samples.h"

#include <string.h>

enum {
    PIECE_SAMPLES = 1 << 20, /* between two looks at the cancel flag */
    SHORT_CALL_SAMPLES = 1 << 22
};

static pb_status fill(pb_backprojection *sums, const pbi_job *job)
{
    PBI_TRY(pbi_nodes_allocate(&sums->nodes, job));
    return pbi_job_finish(job);
}

pb_status pb_backprojection_new(size_t side, size_t n_maps, const pb_options *options,
                                pb_backprojection **sums)
{
    PBI_REQUIRE(sums);
    const pbi_job job = pbi_job_start(options, 1);
    pbi_nodes nodes;
    PBI_TRY(pbi_nodes_plan(side, n_maps, job.options.threads, &nodes));
    pb_backprojection *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = (pb_backprojection){.nodes = nodes};
    const pb_status status = fill(made, &job);
    if (status != PB_OK) {
        pb_backprojection_free(made);
        return status;
    }
    *sums = made;
    return PB_OK;
}

void pb_backprojection_free(pb_backprojection *sums)
{
    if (sums != NULL) {
        pbi_free(sums->nodes.values);
        pbi_free(sums->totals);
        pbi_free(sums);
    }
}

pb_status pbi_backprojection_recent(const pb_backprojection *sums, pbi_job *job, float **maps)
{
    const size_t count = pbi_backprojection_voxels(sums);
    PBI_TRY(pbi_job_hold(job, "Transforming these sums", count * sizeof(float)));
    float *made = pbi_alloc(count, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    const pb_status status = pbi_nodes_to_maps(&sums->nodes, made, job);
    if (status != PB_OK) {
        pbi_free(made);
        return status;
    }
    *maps = made;
    return PB_OK;
}

pb_status pbi_backprojection_need_totals(pb_backprojection *sums)
{
    if (sums->totals == NULL) {
        sums->totals = pbi_alloc_zeroed(pbi_backprojection_voxels(sums), sizeof(double));
    }
    return sums->totals == NULL ? PB_ERROR_NO_MEMORY : PB_OK;
}

static void clear_grid(pb_backprojection *sums)
{
    memset(sums->nodes.values, 0, sums->nodes.count[2] * sums->nodes.stride[2] * sizeof(float));
    sums->n_recent = 0;
}

/* Moves the grid's sums to the totals. No bit of what pb_backprojection_maps() gives changes. */
static pb_status move_to_totals(pb_backprojection *sums)
{
    if (sums->n_recent == 0) {
        return PB_OK;
    }
    pbi_job job = pbi_job_start(NULL, sums->nodes.threads);
    job.options.memory_cap = SIZE_MAX;
    float *recent = NULL;
    PBI_TRY(pbi_backprojection_need_totals(sums));
    PBI_TRY(pbi_backprojection_recent(sums, &job, &recent));
    for (size_t i = 0, count = pbi_backprojection_voxels(sums); i < count; i++) {
        sums->totals[i] += recent[i];
    }
    pbi_free(recent);
    clear_grid(sums);
    return PB_OK;
}

static pb_status add_piece(pb_backprojection *sums, const pbi_slices *piece)
{
    PBI_TRY(pbi_check_cancel_flag());
    if (sums->n_recent + piece->n_images > PBI_IMAGES_A_SUM) {
        PBI_TRY(move_to_totals(sums));
    }
    PBI_TRY(pbi_run_slices(&sums->nodes, piece, true));
    sums->n_recent += piece->n_images;
    return PB_OK;
}

static pb_status add_pieces(pb_backprojection *sums, const pbi_slices *all)
{
    const size_t width = all->n_frequencies;
    const size_t at_once = pbi_min(pbi_max(PIECE_SAMPLES / width, 1), PBI_IMAGES_A_SUM);
    for (size_t first = 0; first < all->n_images; first += at_once) {
        pbi_slices piece = *all;
        piece.n_images = pbi_min(at_once, all->n_images - first);
        piece.poses += 8 * first;
        piece.filters = all->filters == NULL ? NULL : all->filters + first * width;
        piece.images += first * width * 2 * sums->nodes.n_maps;
        PBI_TRY(add_piece(sums, &piece));
    }
    return PB_OK;
}

static pb_status add_long_call(pb_backprojection *sums, const pbi_slices *slices)
{
    PBI_TRY(pbi_check_cancel_flag());
    PBI_TRY(move_to_totals(sums));
    pb_backprojection own = {.nodes = sums->nodes}; /* the empty grid, with totals of its own */
    const pb_status status = add_pieces(&own, slices);
    if (status != PB_OK) {
        clear_grid(&own);
    } else if (sums->totals == NULL) {
        sums->totals = own.totals;
        own.totals = NULL;
    } else if (own.totals != NULL) {
        for (size_t i = 0, count = pbi_backprojection_voxels(sums); i < count; i++) {
            sums->totals[i] += own.totals[i];
        }
    }
    sums->n_recent = own.n_recent;
    pbi_free(own.totals);
    return status;
}

/*
 * A long call can be cancelled halfway, but must first move the grid to the totals. That takes
 * about as long as spreading one sample for each node, so a call with fewer is done in one piece.
 */
static bool is_long(const pbi_nodes *nodes, const pbi_slices *slices)
{
    const size_t n_nodes = nodes->count[0] * nodes->count[1] * nodes->count[2];
    return slices->n_images > PBI_IMAGES_A_SUM ||
           slices->n_images * slices->n_frequencies > pbi_max(n_nodes, SHORT_CALL_SAMPLES);
}

pb_status pb_backprojection_add(pb_backprojection *sums, size_t n_images, const double *poses,
                                size_t n_frequencies, const double *frequencies,
                                const float *filters, const float *images)
{
    PBI_REQUIRE(sums);
    const pbi_slices slices = {n_images,    poses,   n_frequencies,
                               frequencies, filters, (float *)images};
    PBI_TRY(pbi_check_slices(&slices));
    PBI_TRY(pbi_check_floats("images", "image", images, n_images,
                             pbi_mul(n_frequencies, 2 * sums->nodes.n_maps)));
    if (n_images == 0 || n_frequencies == 0) {
        return PB_OK;
    }
    return is_long(&sums->nodes, &slices) ? add_long_call(sums, &slices) : add_piece(sums, &slices);
}

pb_status pb_backprojection_maps(const pb_backprojection *sums, const pb_options *options,
                                 float *maps, size_t maps_len)
{
    PBI_REQUIRE(sums);
    const size_t count = pbi_backprojection_voxels(sums);
    PBI_TRY(pbi_check_output("maps", maps, maps_len, count));
    pbi_job job = pbi_job_start(options, sums->nodes.threads);
    PBI_TRY(pbi_nodes_to_maps(&sums->nodes, maps, &job));
    for (size_t i = 0; sums->totals != NULL && i < count; i++) {
        maps[i] = (float)(sums->totals[i] + maps[i]);
    }
    return PB_OK;
}
