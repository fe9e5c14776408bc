/* Projection images of maps, as central slices of their Fourier transforms. */
#include "base/check.h"
#include "image/samples.h"

struct pb_slicer {
    pbi_nodes nodes;
};

static pb_status fill(pb_slicer *slicer, const float *maps, pbi_job *job)
{
    PBI_TRY(pbi_nodes_allocate(&slicer->nodes, job));
    PBI_TRY(pbi_nodes_from_maps(&slicer->nodes, maps, job));
    return pbi_job_finish(job);
}

pb_status pb_slicer_new(size_t side, size_t n_maps, const float *maps, const pb_options *options,
                        pb_slicer **slicer)
{
    PBI_REQUIRE(slicer);
    pbi_job job = pbi_job_start(options, 1);
    pbi_nodes nodes;
    PBI_TRY(pbi_nodes_plan(side, n_maps, job.options.threads, &nodes));
    PBI_TRY(pbi_check_floats("maps", "map", maps, n_maps, side * side * side));
    pb_slicer *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->nodes = nodes;
    const pb_status status = fill(made, maps, &job);
    if (status != PB_OK) {
        pb_slicer_free(made);
        return status;
    }
    *slicer = made;
    return PB_OK;
}

void pb_slicer_free(pb_slicer *slicer)
{
    if (slicer != NULL) {
        pbi_free(slicer->nodes.values);
        pbi_free(slicer);
    }
}

pb_status pb_slicer_apply(const pb_slicer *slicer, size_t n_images, const double *poses,
                          size_t n_frequencies, const double *frequencies, const float *filters,
                          float *images, size_t images_len)
{
    PBI_REQUIRE(slicer);
    const pbi_slices slices = {n_images, poses, n_frequencies, frequencies, filters, images};
    PBI_TRY(pbi_check_output("images", images, images_len,
                             pbi_mul3(n_images, n_frequencies, 2 * slicer->nodes.n_maps)));
    PBI_TRY(pbi_check_slices(&slices));
    return pbi_run_slices(&slicer->nodes, &slices, false);
}
