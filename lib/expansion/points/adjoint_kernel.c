/* The adjoint of synthesis: the harmonics of a batch of points serve all sets. */
#include "expansion/points/segment_sums.h"

enum {
    BATCH = PBI_WIDTH * PBI_LANES
};

typedef struct collection {
    pbi_segments walk;
    pbi_lane_sums sums;
    pbi_vec values[][PBI_WIDTH]; /* [set]: weighted, and 0 in spare lanes */
} collection;

static size_t scratch_bytes(const pbi_points_job *job)
{
    return pbi_add(sizeof(collection), pbi_mul(job->terms->n_sets, sizeof(pbi_vec[PBI_WIDTH])));
}

static void load_values(collection *work, const pbi_points_job *job, size_t first, size_t count)
{
    for (size_t set = 0; set < job->terms->n_sets; set++) {
        double *to = (double *)work->values[set];
        memset(to, 0, sizeof *work->values);
        for (size_t p = 0; p < count; p++) {
            to[p] = pbi_weighted_value(job, set, first + p);
        }
    }
}

PBI_INLINE void collect_segment(collection *work, const pbi_vec values[PBI_WIDTH], double *pairs)
{
    PBI_UNROLL
    for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
        pbi_vec factors[PBI_AT_ONCE][2];
        PBI_UNROLL
        for (int c = 0; c < PBI_AT_ONCE; c++) {
            factors[c][PBI_COS] = values[at + c] * work->walk.factors[at + c][PBI_COS];
            factors[c][PBI_SIN] = values[at + c] * work->walk.factors[at + c][PBI_SIN];
        }
        pbi_sum_over_columns(&work->walk, factors, at, 0, 1, &work->sums);
    }
    pbi_add_lane_sums(&work->walk, &work->sums, pairs);
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const pbi_terms *terms = job->terms;
    collection *work = scratch;
    pbi_segments *walk = &work->walk;
    work->sums = (pbi_lane_sums){0};
    for (; first < end; first += BATCH) {
        load_values(work, job, first, pbi_min(BATCH, end - first));
        PBI_KERNEL(pbi_start_segments)(walk, job, first, end);
        while (PBI_KERNEL(pbi_next_segment)(walk)) {
            double *pairs =
                (double *)job->out + pbi_term_offset(terms, walk->order, 0, walk->first);
            const size_t length = pbi_order_length(terms->basis, walk->order);
            for (size_t set = 0; set < terms->n_sets; set++) {
                collect_segment(work, work->values[set], pairs + set * length);
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_collect_terms) = {scratch_bytes, run};
