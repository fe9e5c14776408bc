/*
 * Solves the normal equations of image/mean/accumulate.h for a map that is 0 outside the inscribed
 * ball, by preconditioned conjugate gradients. The vectors hold the ball's voxels alone. Each slice
 * has its own partial sum, so no result depends on the threads.
 */
#include "base/check.h"
#include "image/mean/equations.h"
#include "image/mean/weights.h"
#include "image/nodes.h"

#include <float.h>
#include <string.h>

enum {
    MOST_ITERATIONS = 30,
    SOFT_EDGE_VOXELS = 3
};

/*
 * The iteration ends when the residual, in the preconditioner's norm, has fallen to this share of
 * the first one. The equations are no more accurate than that, because of the stencils.
 */
static const double TOLERANCE = 1e-3;

typedef struct solver solver;

/* Works on the ball's `count` voxels of one row: at `voxels` in the box, and from `at` on. */
typedef double row_fn(const solver *work, float *restrict voxels, size_t at, size_t count);

struct solver {
    int side;
    pbi_weights weights;
    pbi_fft ffts[2];    /* of the periods side and 2·side */
    pbi_planes box;     /* takes a vector, and gives back its convolution */
    size_t *starts;     /* [side]: of the slices, in a vector */
    double *slice_sums; /* [side] */
    float *x;
    float *residual;
    float *direction;
    row_fn *step;
    float factor; /* of that step */
    pbi_team *team;
};

/* The voxels closer to the centre than side/2. */
static pbi_span ball_row(int side, int y, int z)
{
    return pbi_row_in_ball(side, side * side / 4.0 - 0.125, y - side / 2, z - side / 2);
}

static size_t count_voxels(int side, size_t *starts)
{
    size_t count = 0;
    for (int z = 0; z < side; z++) {
        if (starts != NULL) {
            starts[z] = count;
        }
        for (int y = 0; y < side; y++) {
            count += (size_t)ball_row(side, y, z).count;
        }
    }
    return count;
}

static void reserve(solver *work, pbi_arena *arena)
{
    const size_t side = (size_t)work->side;
    const size_t n_voxels = count_voxels(work->side, NULL);
    pbi_weights_reserve(&work->weights, arena);
    pbi_fft_reserve(&work->ffts[0], arena, side);
    pbi_fft_reserve(&work->ffts[1], arena, 2 * side);
    work->box.values = pbi_arena_take(arena, pbi_planes_floats(&work->box), sizeof(float));
    work->starts = pbi_arena_take(arena, side, sizeof *work->starts);
    work->slice_sums = pbi_arena_take(arena, side, sizeof *work->slice_sums);
    work->x = pbi_arena_take(arena, n_voxels, sizeof(float));
    work->residual = pbi_arena_take(arena, n_voxels, sizeof(float));
    work->direction = pbi_arena_take(arena, n_voxels, sizeof(float));
}

/* Runs the step on a slice, and clears the box outside the ball. */
static void step_slice(void *context, size_t z, void *scratch)
{
    (void)scratch;
    const solver *work = context;
    float *row = work->box.values + z * work->box.slice_stride;
    size_t at = work->starts[z];
    double sum = 0;
    for (int y = 0; y < work->side; y++, row += work->box.row_stride) {
        const pbi_span inside = ball_row(work->side, y, (int)z);
        const size_t first = (size_t)work->side / 2 - (size_t)-inside.first;
        const size_t count = (size_t)inside.count;
        memset(row, 0, first * sizeof *row);
        memset(row + first + count, 0, (work->box.row_stride - first - count) * sizeof *row);
        sum += work->step(work, row + first, at, count);
        at += count;
    }
    work->slice_sums[z] = sum;
}

static pb_status run_step(solver *work, row_fn *step, double factor, double *sum)
{
    work->step = step;
    work->factor = (float)factor;
    PBI_TRY(pbi_team_run(work->team, (size_t)work->side, step_slice, work));
    for (int z = 0; sum != NULL && z < work->side; z++) {
        *sum += work->slice_sums[z];
    }
    return PB_OK;
}

static double dot(size_t count, const float *a, const float *b)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        for (size_t lane = 0; lane < 4; lane++) {
            sums[lane] += (double)a[i + lane] * b[i + lane];
        }
    }
    for (; i < count; i++) {
        sums[0] += (double)a[i] * b[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static double dot_residual(const solver *work, float *restrict voxels, size_t at, size_t count)
{
    return dot(count, voxels, work->residual + at);
}

static double dot_direction(const solver *work, float *restrict voxels, size_t at, size_t count)
{
    return dot(count, voxels, work->direction + at);
}

/* Starts at x = 0. The box holds the right side B, which is the first residual. */
static double begin(const solver *work, float *restrict voxels, size_t at, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        work->residual[at + i] = voxels[i];
        work->x[at + i] = work->direction[at + i] = 0;
    }
    return 0;
}

/*
 * direction = M⁻¹·residual + factor·direction. The box holds the first term, and gets the result.
 */
static double turn(const solver *work, float *restrict voxels, size_t at, size_t count)
{
    const float factor = work->factor;
    float *restrict direction = work->direction + at;
    for (size_t i = 0; i < count; i++) {
        voxels[i] = direction[i] = voxels[i] + factor * direction[i];
    }
    return 0;
}

/*
 * x += factor·direction, and residual -= factor·T·direction. The box holds T·direction, and gets
 * the new residual.
 */
static double move(const solver *work, float *restrict voxels, size_t at, size_t count)
{
    const float factor = work->factor;
    float *restrict x = work->x + at;
    float *restrict residual = work->residual + at;
    for (size_t i = 0; i < count; i++) {
        x[i] += factor * work->direction[at + i];
        voxels[i] = residual[i] = residual[i] - factor * voxels[i];
    }
    return 0;
}

static pb_status convolve(const solver *work, const pbi_fft *fft, pbi_plane_fn *multiply)
{
    pbi_planes box = work->box;
    box.fft = fft;
    PBI_TRY(pbi_planes_along_z(&box, true, work->team));
    PBI_TRY(
        pbi_planes_visit(&box, PBI_FROM_BOX | PBI_TO_BOX, multiply, &work->weights, work->team));
    return pbi_planes_along_z(&box, false, work->team);
}

static pb_status iterate(solver *work, pbi_job *job)
{
    double first_size = 0;
    double last_size = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        pbi_team_watch(work->team, pbi_job_watch(job), 200 * pow(work->side, 3));
        double size = 0;
        PBI_TRY(convolve(work, &work->ffts[0], pbi_weights_divide));
        PBI_TRY(run_step(work, dot_residual, 0, &size));
        first_size = iteration == 0 ? size : first_size;
        if (!(size > TOLERANCE * TOLERANCE * first_size)) {
            break;
        }
        double curvature = 0;
        PBI_TRY(run_step(work, turn, iteration == 0 ? 0 : size / last_size, NULL));
        PBI_TRY(convolve(work, &work->ffts[1], pbi_weights_multiply));
        PBI_TRY(run_step(work, dot_direction, 0, &curvature));
        if (!(curvature > 0)) {
            break;
        }
        PBI_TRY(run_step(work, move, size / curvature, NULL));
        PBI_TRY(pbi_job_advance(job, pbi_job_share_of_rest(job, 0.2)));
        last_size = size;
    }
    return PB_OK;
}

/* Puts B in the box, divided by its largest value so that nothing overflows, and returns that. */
static float load_right_side(const solver *work, const float *values)
{
    const size_t side = (size_t)work->side;
    float largest = FLT_MIN;
    for (size_t i = 0; i < side * side * side; i++) {
        largest = fabsf(values[i]) > largest ? fabsf(values[i]) : largest;
    }
    for (size_t row = 0; row < side * side; row++, values += side) {
        float *voxels = work->box.values + row / side * work->box.slice_stride +
                        row % side * work->box.row_stride;
        for (size_t x = 0; x < side; x++) {
            voxels[x] = values[x] / largest;
        }
    }
    return largest;
}

/* The map is x times the `scale` that this sets. */
static pb_status solve(solver *work, const float *equations, pbi_job *job, double *scale)
{
    count_voxels(work->side, work->starts);
    pbi_fft_prepare(&work->ffts[0]);
    pbi_fft_prepare(&work->ffts[1]);
    PBI_TRY(pbi_weights_prepare(&work->weights, equations[PBI_AT_COUNT], work->team));
    const double largest = load_right_side(work, equations + PBI_AT_BACKPROJECTION);
    PBI_TRY(run_step(work, begin, 0, NULL));
    if (work->weights.outer > FLT_MIN) {
        PBI_TRY(iterate(work, job));
        *scale = largest / work->weights.outer * (1 + PBI_LOCAL_RIDGE);
    }
    return pbi_job_finish(job);
}

static void write_map(const solver *work, double scale, float *map)
{
    const int side = work->side;
    const int centre = side / 2;
    const float *x = work->x;
    for (int row = 0; row < side * side; row++, map += side) {
        const pbi_span inside = ball_row(side, row % side, row / side);
        const double y = row % side - centre;
        const int z = row / side - centre;
        memset(map, 0, (size_t)side * sizeof *map);
        for (int i = inside.first; i < inside.first + inside.count; i++) {
            const double depth = (side / 2.0 - sqrt(i * i + y * y + z * z)) / SOFT_EDGE_VOXELS;
            map[centre + i] = (float)(scale * *x++ * (depth < 1 ? pow(sin(M_PI_2 * depth), 2) : 1));
        }
    }
}

static pb_status check_equations(size_t side, const float *equations, size_t equations_len,
                                 double max_frequency)
{
    const size_t size = pb_reconstruction_size(side);
    if (equations_len != size) {
        return PBI_FAIL(PB_ERROR_MISMATCH,
                        "The equations have length %zu, but those of side %zu have %zu.",
                        equations_len, side, size);
    }
    if (!(max_frequency >= 0 && max_frequency <= 0.5)) {
        return PBI_FAIL(isfinite(max_frequency) ? PB_ERROR_ARGUMENT : PB_ERROR_NOT_FINITE,
                        "The highest frequency is %g, but must be from 0 to 0.5 cycle a voxel.",
                        max_frequency);
    }
    return pbi_check_floats("equations", "entry", equations, size, 1);
}

pb_status pb_reconstruct(size_t side, const float *equations, size_t equations_len,
                         double max_frequency, const pb_options *options, float *map,
                         size_t map_len, float *weights, size_t weights_len)
{
    PBI_TRY(pbi_check_side(side));
    PBI_TRY(check_equations(side, equations, equations_len, max_frequency));
    PBI_TRY(pbi_check_output("map", map, map_len, pbi_mul3(side, side, side)));
    if (weights != NULL) {
        PBI_TRY(pbi_check_output("weights", weights, weights_len, side * side * (side / 2 + 1)));
    }
    pbi_isa isa;
    PBI_TRY(pbi_isa_choose(&isa));
    pbi_job job = pbi_job_start(options, 1);
    solver work = {.side = (int)side};
    work.weights = (pbi_weights){.side = (int)side,
                                 .radius = max_frequency * (double)side,
                                 .values = equations + pbi_at_weights(side)};
    const pbi_span all = pbi_centred(work.side);
    work.box = pbi_planes_plan(isa, &work.ffts[1], all, all, all);
    pbi_arena arena = {0};
    reserve(&work, &arena);
    const int threads = pbi_planes_threads(job.options.threads, side);
    const size_t scratch =
        pbi_max(pbi_planes_scratch(&work.ffts[0]), pbi_planes_scratch(&work.ffts[1]));
    PBI_TRY(pbi_job_allocate(&job, "Solving these equations", (size_t)threads * scratch, &arena));
    reserve(&work, &arena);

    double scale = 0;
    pb_status status = pbi_team_start(threads, scratch, &work.team);
    status = status == PB_OK ? solve(&work, equations, &job, &scale) : status;
    pbi_team_stop(work.team);
    if (status == PB_OK) {
        pbi_discard(work.box.values, pbi_planes_floats(&work.box) * sizeof(float));
        write_map(&work, scale, map);
    }
    if (status == PB_OK && weights != NULL) {
        pbi_weights_write(&work.weights, weights);
    }
    pbi_free(arena.base);
    return status;
}
