/* The adjoint of synthesis: the harmonics of a batch of points serve all sets. */
#include "expansion/points/segments.h"

enum {
    BATCH = PBI_WIDTH * PBI_LANES
};

typedef struct collection {
    pbi_segments walk;
    pbi_vec sums[2 * PBI_SEGMENT]; /* [degree][cos, sin], before the sum across lanes */
    pbi_vec values[][PBI_WIDTH];   /* [set]: weighted, and 0 in spare lanes */
} collection;

static size_t scratch_bytes(const pbi_points_job *job)
{
    return pbi_add(sizeof(collection), pbi_mul(job->terms->n_sets, sizeof(pbi_vec[PBI_WIDTH])));
}

static void load_values(collection *work, const pbi_points_job *job, size_t first, size_t count)
{
    for (size_t set = 0; set < job->terms->n_sets; set++) {
        const double *from = job->values + set * job->n_points + first;
        double *to = (double *)work->values[set];
        memset(to, 0, sizeof *work->values);
        for (size_t p = 0; p < count; p++) {
            to[p] = job->weights != NULL ? from[p] * job->weights[first + p] : from[p];
        }
    }
}

/* Adds the columns from `at` on to the sums, or starts the sums with the first. */
PBI_INLINE void sum_columns(collection *work, const pbi_vec values[PBI_WIDTH], int at, int count)
{
    pbi_vec factors[PBI_WIDTH][2];
    PBI_UNROLL
    for (int c = at; c < at + PBI_AT_ONCE; c++) {
        factors[c][PBI_COS] = values[c] * work->walk.factors[c][PBI_COS];
        factors[c][PBI_SIN] = values[c] * work->walk.factors[c][PBI_SIN];
    }
    for (int i = 0; i < count; i++) {
        pbi_vec sums[2] = {work->sums[2 * i], work->sums[2 * i + 1]};
        PBI_UNROLL
        for (int c = at; c < at + PBI_AT_ONCE; c++) {
            const pbi_vec legendre = pbi_keep(work->walk.table[i][c]);
            pbi_add_product(c == 0, factors[c][PBI_COS], legendre, &sums[PBI_COS]);
            pbi_add_product(c == 0, factors[c][PBI_SIN], legendre, &sums[PBI_SIN]);
        }
        work->sums[2 * i] = sums[PBI_COS];
        work->sums[2 * i + 1] = sums[PBI_SIN];
    }
}

/* Lane i of the result is the sum of the lanes of vectors[i]. */
PBI_INLINE pbi_vec sum_across(const pbi_vec vectors[PBI_LANES])
{
    pbi_vec lanes[PBI_LANES];
    pbi_transpose_lanes(vectors, 1, lanes);
    PBI_UNROLL
    for (int i = PBI_LANES - 1; i > 0; i--) {
        lanes[(i - 1) / 2] += lanes[i];
    }
    return lanes[0];
}

PBI_INLINE void sum_lanes(const pbi_vec *sums, int count, double *terms)
{
    int at = 0;
    for (; at + PBI_LANES <= count; at += PBI_LANES) {
        pbi_store(terms + at, pbi_load(terms + at) + sum_across(sums + at));
    }
    if (at < count) {
        const pbi_vec last = sum_across(sums + at);
        for (int i = 0; i < count - at; i++) {
            terms[at + i] += last[i];
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const pbi_terms *terms = job->terms;
    collection *work = scratch;
    pbi_segments *walk = &work->walk;
    memset(work->sums, 0, sizeof work->sums);
    for (; first < end; first += BATCH) {
        load_values(work, job, first, pbi_min(BATCH, end - first));
        PBI_KERNEL(pbi_start_segments)(walk, job, first, end);
        while (PBI_KERNEL(pbi_next_segment)(walk)) {
            double *pairs =
                (double *)job->out + pbi_term_offset(terms, walk->order, 0, walk->first);
            const size_t length = pbi_order_length(terms->basis, walk->order);
            const int count = walk->end - walk->first;
            for (size_t set = 0; set < terms->n_sets; set++) {
                PBI_UNROLL
                for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
                    sum_columns(work, work->values[set], at, count);
                }
                sum_lanes(work->sums, 2 * count, pairs + set * length);
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_collect_terms) = {scratch_bytes, run};
