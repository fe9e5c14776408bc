/* The running mean and scatter matrices of samples, by Chan's update and BLAS. */
#include "expansion/stats/moments.h"

#include "base/error.h"
#include "base/linalg.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "expansion/stats/samples.h"

#include <math.h>
#include <string.h>

/*
 * A task updates a strip of rows of one block's matrix, with one batch of samples after another.
 * Both sizes are fixed, so no result depends on the number of threads.
 */
enum {
    STRIP_LINES = 512,
    BATCH_ROWS = 240
};

void pbi_moments_reserve(pbi_moments *moments, pbi_arena *arena)
{
    moments->origin = pbi_arena_take(arena, moments->blocks[0].side, sizeof(double));
    moments->offset = pbi_arena_take(arena, moments->blocks[0].side, sizeof(double));
    moments->next_offset = pbi_arena_take(arena, moments->blocks[0].side, sizeof(double));
    for (size_t p = 0; p < moments->n_blocks; p++) {
        pbi_scatter *block = &moments->blocks[p];
        const size_t area = pbi_mul(block->side, block->side);
        block->places = pbi_arena_take(arena, block->side, sizeof(size_t));
        block->squares = pbi_arena_take(arena, area, sizeof(double));
        block->cross = pbi_arena_take(arena, block->is_pair ? area : 0, sizeof(double));
    }
}

/* A batch, and one row each for the step of the mean and for the running offset. */
size_t pbi_moments_work_bytes(const pbi_moments *moments)
{
    size_t side = 0;
    for (size_t p = 0; p < moments->n_blocks; p++) {
        side = pbi_max(side, moments->blocks[p].side);
    }
    return pbi_mul3(BATCH_ROWS + 2, side, sizeof(double));
}

typedef struct update {
    const pbi_moments *moments;
    size_t n_samples;
    const double *samples;
} update;

/* The lines from `first` up to `end` of a block. They need its first `width` variables. */
typedef struct strip {
    const pbi_scatter *block;
    size_t first;
    size_t end;
    size_t width;
} strip;

static size_t strip_count(const pbi_scatter *block)
{
    return pbi_ceil_div(block->side, STRIP_LINES);
}

/* Later blocks and lower strips are larger, so they go first. */
static strip strip_of(const pbi_moments *moments, size_t task)
{
    const pbi_scatter *block = &moments->blocks[moments->n_blocks - 1];
    for (; task >= strip_count(block); block--) {
        task -= strip_count(block);
    }
    const size_t first = (strip_count(block) - 1 - task) * STRIP_LINES;
    const size_t end = pbi_min(first + STRIP_LINES, block->side);
    return (strip){block, first, end, block->is_pair ? block->side : end};
}

/* Writes batch[dim][n_samples][width]. */
static void gather(const strip *lines, const double *samples, size_t sample_size, size_t n_samples,
                   double *batch)
{
    for (size_t i = 0; i < n_samples; i++) {
        for (size_t j = 0; j < lines->block->dim; j++) {
            const double *sample = samples + i * sample_size + j;
            double *row = batch + (j * n_samples + i) * lines->width;
            for (size_t a = 0; a < lines->width; a++) {
                row[a] = sample[lines->block->places[a]];
            }
        }
    }
}

/*
 * Chan's update. Centres a batch on its own mean, appends the row whose square is the scatter
 * between that mean and the running one, and moves the running one.
 */
static void centre(size_t width, size_t n_samples, size_t n_earlier, const double *origin,
                   double *offset, double *batch)
{
    double *mean = batch + n_samples * width;
    memset(mean, 0, width * sizeof *mean);
    for (double *row = batch; row < mean; row += width) {
        for (size_t a = 0; a < width; a++) {
            row[a] -= origin[a];
            mean[a] += row[a];
        }
    }
    for (size_t a = 0; a < width; a++) {
        mean[a] /= (double)n_samples;
    }
    for (double *row = batch; row < mean; row += width) {
        for (size_t a = 0; a < width; a++) {
            row[a] -= mean[a];
        }
    }
    const double share = (double)n_samples / (double)(n_earlier + n_samples);
    const double weight = sqrt(share * (double)n_earlier);
    for (size_t a = 0; a < width; a++) {
        const double step = mean[a] - offset[a];
        offset[a] += share * step;
        mean[a] = weight * step;
    }
}

static void add_products(const strip *lines, size_t n_rows, const double *batch)
{
    const size_t side = lines->block->side;
    const size_t n_lines = lines->end - lines->first;
    const size_t width = lines->width;
    const double *own = batch + lines->first;
    double *squares = lines->block->squares + lines->first * side;
    pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, n_lines, lines->first, n_rows, 1, own, width, batch, width,
             1, squares, side);
    pbi_syrk(n_lines, n_rows, 1, own, width, squares + lines->first, side);
    if (lines->block->is_pair) {
        pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, n_lines, side, n_rows / 2, 1, own, width,
                 batch + n_rows / 2 * width, width, 1, lines->block->cross + lines->first * side,
                 side);
    }
}

static void update_strip(void *context, size_t task, void *scratch)
{
    const update *job = context;
    const pbi_moments *moments = job->moments;
    const strip lines = strip_of(moments, task);
    const bool has_mean = lines.block == moments->blocks;
    const size_t most = BATCH_ROWS / lines.block->dim;
    /* Each strip moves its own copy of the mean, since the others still read the old one. */
    double *offset = scratch;
    double *batch = offset + lines.width;
    if (has_mean) {
        memcpy(offset, moments->offset, lines.width * sizeof *offset);
    }
    for (size_t done = 0; done < job->n_samples; done += most) {
        const size_t n_samples = pbi_min(most, job->n_samples - done);
        gather(&lines, job->samples + done * moments->sample_size, moments->sample_size, n_samples,
               batch);
        if (has_mean) {
            centre(lines.width, n_samples, moments->count + done, moments->origin, offset, batch);
        }
        add_products(&lines, n_samples * lines.block->dim + has_mean, batch);
    }
    if (has_mean && lines.end == lines.block->side) {
        memcpy(moments->next_offset, offset, lines.width * sizeof *offset);
    }
}

pb_status pbi_moments_add(pbi_moments *moments, int threads, size_t n_samples,
                          const double *samples)
{
    update job = {moments, n_samples, samples};
    PBI_TRY(pbi_check_sample_room(moments->count, n_samples));
    if (n_samples == 0) {
        return PB_OK;
    }
    pbi_loop loop = {
        .scratch_bytes = pbi_moments_work_bytes(moments), .run = update_strip, .context = &job};
    double operations = 0;
    for (size_t p = 0; p < moments->n_blocks; p++) {
        const pbi_scatter *block = &moments->blocks[p];
        loop.n_tasks += strip_count(block);
        operations += (double)n_samples * (double)(block->dim * block->side * block->side) / 2;
    }
    loop.threads = pbi_threads_worth(threads, operations);

    /* While the count is 0 nothing reads the origin, so a failure below may leave it set. */
    const pbi_scatter *trivial = moments->blocks;
    for (size_t a = 0; moments->count == 0 && a < trivial->side; a++) {
        moments->origin[a] = samples[trivial->places[a]];
    }
    PBI_TRY(pbi_loop_run(&loop));
    memcpy(moments->offset, moments->next_offset, trivial->side * sizeof(double));
    moments->count += n_samples;
    return PB_OK;
}

void pbi_moments_join(pbi_moments *moments, size_t count, const double *origin,
                      const double *offset)
{
    const size_t side = moments->blocks[0].side;
    if (count == 0) {
        return;
    }
    if (moments->count == 0) {
        memcpy(moments->origin, origin, side * sizeof *origin);
    }
    const double share = (double)count / (double)(moments->count + count);
    const double weight = share * (double)moments->count;
    double *step = moments->next_offset;
    for (size_t a = 0; a < side; a++) {
        step[a] = (origin[a] - moments->origin[a]) + (offset[a] - moments->offset[a]);
        moments->offset[a] += share * step[a];
        double *line = moments->blocks[0].squares + a * side;
        for (size_t b = 0; b <= a; b++) {
            line[b] += weight * step[a] * step[b];
        }
    }
    moments->count += count;
}

pb_status pbi_moments_merge(pbi_moments *moments, const pbi_moments *other)
{
    PBI_TRY(pbi_check_sample_room(moments->count, other->count));
    for (size_t p = 0; p < moments->n_blocks; p++) {
        const pbi_scatter *block = &moments->blocks[p];
        for (size_t a = 0, line = 0; a < block->side; a++, line += block->side) {
            for (size_t b = 0; b <= a; b++) {
                block->squares[line + b] += other->blocks[p].squares[line + b];
            }
            for (size_t b = 0; block->is_pair && b < block->side; b++) {
                block->cross[line + b] += other->blocks[p].cross[line + b];
            }
        }
    }
    pbi_moments_join(moments, other->count, other->origin, other->offset);
    return PB_OK;
}
