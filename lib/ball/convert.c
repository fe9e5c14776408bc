/*
 * pb_ball_rotate() and pb_ball_convert(). Both act on the angular factor F alone. So the
 * coefficients with one radial index q, here called a layer, are an expansion on the sphere, and go
 * to pb_rotate() or through plain harmonics as one set.
 */
#include "ball/ball.h"
#include "base/check.h"

#include <string.h>

typedef struct conversion {
    const pb_ball *source;
    const pb_ball *target;
    const double *rotation; /* NULL for a change of basis */
    size_t n_layers;
    double *layers; /* [n_layers][size of either trimmed basis] */
    double *plain;  /* [n_layers][harmonics of either] */
    double *result;
    const double *in; /* the set in hand, and its place in the result */
    double *out;
} conversion;

static void split_layers(void *context, size_t l, void *scratch)
{
    (void)scratch;
    const conversion *work = context;
    const pb_ball *ball = work->source;
    const pbi_ball_degree *layout = &ball->degrees[l];
    for (size_t q = 0; q < work->n_layers; q++) {
        double *layer = work->layers + q * ball->trimmed->size + layout->angular_start;
        for (size_t i = 0; i < layout->n_angular; i++) {
            layer[i] =
                q < layout->n_radial ? work->in[layout->start + i * layout->n_radial + q] : 0;
        }
    }
}

static void join_layers(void *context, size_t l, void *scratch)
{
    (void)scratch;
    const conversion *work = context;
    const pb_ball *ball = work->target;
    const pbi_ball_degree *layout = &ball->degrees[l];
    double *coeffs = work->out + layout->start;
    for (size_t i = 0; i < layout->n_angular; i++) {
        const double *column = work->layers + layout->angular_start + i;
        for (size_t q = 0; q < layout->n_radial; q++) {
            *coeffs++ = q < work->n_layers ? column[q * ball->trimmed->size] : 0;
        }
    }
}

static size_t plain_size(const pb_ball *ball)
{
    return pb_harmonics_size(ball->trimmed, PB_HARMONICS_REAL);
}

/* Cuts each row short or fills it up with zeros, in place. */
static void resize_rows(size_t n_rows, size_t from, size_t to, double *rows)
{
    for (size_t k = 0; k < n_rows; k++) {
        const size_t row = to > from ? n_rows - 1 - k : k;
        memmove(rows + row * to, rows + row * from, pbi_min(from, to) * sizeof *rows);
        if (to > from) {
            memset(rows + row * to + from, 0, (to - from) * sizeof *rows);
        }
    }
}

static pb_status convert_layers(const conversion *work)
{
    const pb_basis *source = work->source->trimmed;
    const pb_basis *target = work->target->trimmed;
    const size_t count = work->n_layers;
    if (work->rotation != NULL) {
        return pb_rotate(source, work->rotation, count, work->layers, work->layers,
                         count * source->size);
    }
    PBI_TRY(pb_to_harmonics(source, PB_HARMONICS_REAL, count, work->layers, work->plain,
                            count * plain_size(work->source)));
    resize_rows(count, plain_size(work->source), plain_size(work->target), work->plain);
    return pb_from_harmonics(target, PB_HARMONICS_REAL, count, work->plain, work->layers,
                             count * target->size);
}

static void reserve(conversion *work, size_t n_sets, pbi_arena *arena)
{
    const size_t n_angular = pbi_max(work->source->trimmed->size, work->target->trimmed->size);
    const size_t n_plain = pbi_max(plain_size(work->source), plain_size(work->target));
    const size_t layer_bytes = work->n_layers * sizeof(double);
    work->layers = pbi_arena_take(arena, n_angular, layer_bytes);
    work->plain = pbi_arena_take(arena, work->rotation == NULL ? n_plain : 0, layer_bytes);
    work->result = pbi_arena_take(arena, n_sets * work->target->size, sizeof(double));
}

static pb_status convert_sets(conversion *work, pbi_team *team, size_t n_sets, const double *coeffs,
                              double *out)
{
    for (size_t set = 0; set < n_sets; set++) {
        if (work->n_layers > 0) {
            work->in = coeffs + set * work->source->size;
            PBI_TRY(pbi_team_run(team, pbi_ball_degree_count(work->source), split_layers, work));
            PBI_TRY(convert_layers(work));
        }
        work->out = work->result + set * work->target->size;
        PBI_TRY(pbi_team_run(team, pbi_ball_degree_count(work->target), join_layers, work));
    }
    memcpy(out, work->result, n_sets * work->target->size * sizeof *out);
    return PB_OK;
}

static pb_status run_conversion(conversion work, size_t n_sets, const double *coeffs, double *out,
                                size_t out_len)
{
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, work.target->size)));
    PBI_TRY(pbi_check_ball_coeffs(work.source, n_sets, coeffs));
    if (n_sets == 0 || work.target->size == 0) {
        return PB_OK;
    }
    work.n_layers =
        work.source->size == 0 ? 0 : pbi_min(work.source->max_radial, work.target->max_radial);
    pbi_arena arena = {0};
    reserve(&work, n_sets, &arena);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(&work, n_sets, &arena);
    pbi_team *team = NULL;
    pb_status status = pbi_team_start(1, 0, &team);
    status = status == PB_OK ? convert_sets(&work, team, n_sets, coeffs, out) : status;
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}

pb_status pb_ball_convert(const pb_ball *ball, const pb_ball *target, size_t n_sets,
                          const double *coeffs, double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_REQUIRE(target);
    if (ball->radius != target->radius) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The ball has radius %.17g, but the target %.17g.",
                        ball->radius, target->radius);
    }
    return run_conversion((conversion){.source = ball, .target = target}, n_sets, coeffs, out,
                          out_len);
}

pb_status pb_ball_rotate(const pb_ball *ball, const double *rotation, size_t n_sets,
                         const double *coeffs, double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    /* With no sets this checks the rotation. */
    PBI_TRY(pb_rotate(ball->trimmed, rotation, 0, NULL, NULL, 0));
    return run_conversion((conversion){.source = ball, .target = ball, .rotation = rotation},
                          n_sets, coeffs, out, out_len);
}
