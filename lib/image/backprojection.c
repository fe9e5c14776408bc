/* The adjoint of image/slicer.c: images are summed on the Fourier grid, and transformed once. */
#include "base/check.h"
#include "image/samples.h"

struct pb_backprojection {
    pbi_nodes nodes;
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
    made->nodes = nodes;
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
        pbi_free(sums);
    }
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
    return pbi_run_slices(&sums->nodes, &slices, true);
}

pb_status pb_backprojection_maps(const pb_backprojection *sums, const pb_options *options,
                                 float *maps, size_t maps_len)
{
    PBI_REQUIRE(sums);
    const pbi_nodes *nodes = &sums->nodes;
    PBI_TRY(pbi_check_output("maps", maps, maps_len,
                             nodes->n_maps * nodes->side * nodes->side * nodes->side));
    pbi_job job = pbi_job_start(options, nodes->threads);
    return pbi_nodes_to_maps(nodes, maps, &job);
}
