/* The steps of image/mean/deconvolve.h. */
#include "image/mean/deconvolve.h"

#include "base/error.h"
#include "image/mean/equations.h"

#include <stdlib.h>

/* A real spectrum is that of an even function, so the half y ≥ 0 of space gives it. */
static bool is_even(const pbi_deconvolution *work)
{
    return work->sums->parts == 1;
}

void pbi_deconvolution_plan(pbi_deconvolution *work, pbi_isa isa, const pbi_packed *sums,
                            const double fade[2], double scale)
{
    *work = (pbi_deconvolution){.sums = sums, .fade = {fade[0], fade[1]}, .scale = scale};
    const int reach = (int)ceil(fade[1]) - 1;
    const pbi_span all = pbi_centred(2 * reach + 1);
    const pbi_span y = is_even(work) ? (pbi_span){0, reach + 1} : all;
    work->fft.length = (size_t)sums->period;
    work->space = pbi_planes_plan(isa, &work->fft, all, y, all);
    work->result =
        pbi_packed_plan(sums->period, sums->parts, sums->period / 2.0 + PBI_MARGIN_NODES);
    work->n_fades = (size_t)ceil(fade[1] * fade[1]);
}

void pbi_deconvolution_reserve(pbi_deconvolution *work, pbi_arena *arena)
{
    work->result.values = pbi_arena_take(arena, work->result.n_floats, sizeof(float));
    pbi_packed_reserve_rows(&work->result, arena);
    work->gains = pbi_arena_take(arena, work->fft.length / 2 + 1, sizeof *work->gains);
    work->fades = pbi_arena_take(arena, work->n_fades, sizeof *work->fades);
}

static void fill_tables(const pbi_deconvolution *work)
{
    const int period = work->sums->period;
    pbi_packed_prepare_rows(&work->result);
    for (int i = 0; i <= period / 2; i++) {
        work->gains[i] = (float)pow(pbi_taps_response(i, period), -2);
    }
    const double *fade = work->fade;
    for (size_t square = 0; square < work->n_fades; square++) {
        const double left = (fade[1] - sqrt((double)square)) / (fade[1] - fade[0]);
        work->fades[square] = (float)(work->scale * (left >= 1 ? 1 : pow(sin(M_PI_2 * left), 2)));
    }
}

static void multiply_slice(void *context, size_t slice, void *scratch)
{
    (void)scratch;
    const pbi_deconvolution *work = context;
    const pbi_span *box = work->space.box;
    const size_t stride = work->space.row_stride;
    const int z = box[2].first + (int)slice;
    float *row = work->space.values + slice * work->space.slice_stride;
    for (int y = box[1].first; y < box[1].first + box[1].count; y++, row += stride) {
        const float gain =
            work->gains[abs(z)] * work->gains[abs(y)] * (is_even(work) && y > 0 ? 2.0F : 1.0F);
        for (int i = 0; i < box[0].count; i++) {
            const int x = box[0].first + i;
            const size_t square = (size_t)(x * x) + (size_t)(y * y) + (size_t)(z * z);
            row[i] *= square < work->n_fades ? gain * work->gains[abs(x)] * work->fades[square] : 0;
        }
    }
}

pb_status pbi_deconvolve(pbi_deconvolution *work, pbi_team *team)
{
    const pbi_planes *space = &work->space;
    fill_tables(work);
    PBI_TRY(pbi_planes_visit(space, PBI_TO_BOX, pbi_packed_to_plane, work->sums, team));
    PBI_TRY(pbi_planes_along_z(space, false, team));
    PBI_TRY(pbi_team_run(team, (size_t)space->box[2].count, multiply_slice, work));
    PBI_TRY(pbi_planes_along_z(space, true, team));
    return pbi_planes_visit(space, PBI_FROM_BOX, pbi_packed_from_plane, &work->result, team);
}
