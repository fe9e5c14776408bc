/*
 * Models and passes as plain arrays. Each starts with a header of six doubles: a mark, the format's
 * version, and two 64-bit hashes, each as two 32-bit halves. The first hash is of the arguments
 * that made the model. The second is of the model's numbers. It detects a damaged model, and keeps
 * a pass from being added to that of another model.
 *
 * After the header, a model has its numbers in the order of image/fit/model.h. A pass has its sums
 * in the order of image/fit/sums.h, and then its gradients. Those are stored as maps, so that the
 * format does not depend on the library's Fourier grid.
 */
#include "base/check.h"
#include "image/fit/equalise.h"
#include "image/fit/pass.h"
#include "image/fit/random.h"

enum {
    MARK,
    VERSION,
    FORM,
    NUMBERS = FORM + 2,
    HEADER_SIZE = NUMBERS + 2
};

_Static_assert(HEADER_SIZE == PB_PASS_HEADER_SIZE, "The header has the size that is stated.");

enum {
    MODEL_MARK = 0x70624d, /* "pbM" */
    PASS_MARK = 0x706250,
    FORMAT_VERSION = 1
};

static void write_header(int mark, const pb_model *model, const double *numbers, double *header)
{
    const uint64_t change = model->change == NULL ? 0 : model->change->fingerprint;
    const uint64_t hashes[2] = {model->setting->fingerprint ^ change,
                                pbi_hash(0, numbers, model->size)};
    header[MARK] = mark;
    header[VERSION] = FORMAT_VERSION;
    for (int i = 0; i < 4; i++) {
        header[FORM + i] = (uint32_t)(hashes[i / 2] >> (i % 2 * 32));
    }
}

static bool has_same(const double *one, const double *other, int hash)
{
    return one[hash] == other[hash] && one[hash + 1] == other[hash + 1];
}

/* Checks a state's mark, version, first hash and length against the `header` that is expected. */
static pb_status check_state(const double *header, const double *state, size_t state_len,
                             size_t size)
{
    const char *what = header[MARK] == MODEL_MARK ? "model" : "pass";
    PBI_TRY(pbi_check_input("state", "number", state, state_len, 1));
    if (state_len < HEADER_SIZE || state[MARK] != header[MARK]) {
        return PBI_FAIL(PB_ERROR_FORMAT, "This is not an exported %s.", what);
    }
    if (state[VERSION] != FORMAT_VERSION) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The %s has the format %g, and this release reads %d.",
                        what, state[VERSION], FORMAT_VERSION);
    }
    if (!has_same(state, header, FORM)) {
        return PBI_FAIL(PB_ERROR_MISMATCH,
                        "The %s is of another group, box, list of frequencies or kind of change.",
                        what);
    }
    if (state_len != size) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The %s has %zu numbers, but needs %zu.", what, state_len,
                        size);
    }
    return PB_OK;
}

size_t pb_model_export_size(const pb_model *model)
{
    return model == NULL ? 0 : HEADER_SIZE + model->size;
}

pb_status pb_model_export(const pb_model *model, double *out, size_t out_len)
{
    PBI_REQUIRE(model);
    PBI_TRY(pbi_check_output("out", out, out_len, pb_model_export_size(model)));
    write_header(MODEL_MARK, model, (double *)model->scalars, out);
    memcpy(out + HEADER_SIZE, model->scalars, model->size * sizeof *out);
    return PB_OK;
}

pb_status pb_model_import(const pb_model *model, const double *state, size_t state_len,
                          const pb_options *options, pb_model **next)
{
    PBI_REQUIRE(model);
    PBI_REQUIRE(next);
    double header[HEADER_SIZE];
    write_header(MODEL_MARK, model, (double *)model->scalars, header);
    PBI_TRY(check_state(header, state, state_len, pb_model_export_size(model)));
    write_header(MODEL_MARK, model, state + HEADER_SIZE, header);
    if (!has_same(state, header, NUMBERS)) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The model is damaged: its checksum is wrong.");
    }
    const pbi_job job = pbi_job_start(options, 1);
    const pb_options quiet = pbi_job_quiet(&job);
    pb_model *made;
    PBI_TRY(pbi_model_copy(model, model->change, &quiet, &made));
    memcpy(made->scalars, state + HEADER_SIZE, model->size * sizeof *state);
    const pbi_map_space *invariants = &model->setting->invariants;
    pb_status status = PB_OK;
    if (model->scalars->steps < 1 || pbi_hash(0, made->coverage, invariants->size) !=
                                         pbi_hash(0, model->coverage, invariants->size)) {
        status = pbi_anisotropy(invariants, made->coverage, made->anisotropy, &quiet);
    }
    return pbi_model_finish(status, &job, made, next);
}

static size_t gradient_count(const pb_pass *pass)
{
    return 2 * (1 + pbi_set_count(pass->model)) *
           pbi_voxel_count(&pass->model->setting->invariants);
}

size_t pb_pass_export_size(const pb_pass *pass)
{
    return pass == NULL ? 0 : HEADER_SIZE + pass->sums.size + gradient_count(pass);
}

static pb_status export_pass(const pb_pass *pass, double *out, pbi_bag *bag)
{
    const size_t n_maps = 1 + pbi_set_count(pass->model);
    const size_t n_voxels = pbi_voxel_count(&pass->model->setting->invariants);
    float *maps;
    PBI_TAKE(bag, maps, gradient_count(pass));
    for (size_t i = 0; i < 2 * n_maps; i++) {
        PBI_TRY(pbi_pass_gradient(pass, (int)(i / n_maps), i % n_maps, maps + i * n_voxels,
                                  &pass->options));
    }
    write_header(PASS_MARK, pass->model, (double *)pass->model->scalars, out);
    memcpy(out + HEADER_SIZE, pass->sums.totals, pass->sums.size * sizeof *out);
    for (size_t i = 0; i < gradient_count(pass); i++) {
        out[HEADER_SIZE + pass->sums.size + i] = maps[i];
    }
    return PB_OK;
}

pb_status pb_pass_export(const pb_pass *pass, double *out, size_t out_len)
{
    PBI_REQUIRE(pass);
    PBI_TRY(pbi_check_output("out", out, out_len, pb_pass_export_size(pass)));
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, export_pass(pass, out, &bag));
}

/* Adds another pass's sums and, unless they are NULL, its gradient maps. */
static pb_status add(pb_pass *pass, const double *header, const double *sums,
                     const double *gradients)
{
    double own[HEADER_SIZE];
    write_header(PASS_MARK, pass->model, (double *)pass->model->scalars, own);
    if (!has_same(own, header, FORM) || !has_same(own, header, NUMBERS)) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The passes are of different models.");
    }
    if (gradients != NULL && pass->imported == NULL) {
        PBI_TAKE(&pass->bag, pass->imported, gradient_count(pass));
    }
    for (size_t i = 0; gradients != NULL && i < gradient_count(pass); i++) {
        pass->imported[i] += gradients[i];
    }
    for (size_t i = 0; i < pass->sums.size; i++) {
        ((double *)pass->sums.totals)[i] += sums[i];
    }
    return PB_OK;
}

pb_status pb_pass_import(pb_pass *pass, const double *state, size_t state_len)
{
    PBI_REQUIRE(pass);
    double header[HEADER_SIZE];
    write_header(PASS_MARK, pass->model, (double *)pass->model->scalars, header);
    PBI_TRY(check_state(header, state, state_len, pb_pass_export_size(pass)));
    return add(pass, state, state + HEADER_SIZE, state + HEADER_SIZE + pass->sums.size);
}

pb_status pb_pass_merge(pb_pass *pass, const pb_pass *other)
{
    PBI_REQUIRE(pass);
    PBI_REQUIRE(other);
    const size_t n_nodes = pass->model->setting->asu.n_nodes;
    if (other->model->setting->asu.n_nodes != n_nodes) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The passes are of different models.");
    }
    double header[HEADER_SIZE];
    write_header(PASS_MARK, other->model, (double *)other->model->scalars, header);
    PBI_TRY(add(pass, header, (double *)other->sums.totals, other->imported));
    for (int half = 0; half < 2; half++) {
        for (size_t i = 0; i < n_nodes * 2 * pass->prepared[half].n_channels; i++) {
            pass->nodes[half][i] += other->nodes[half][i];
        }
    }
    return PB_OK;
}
