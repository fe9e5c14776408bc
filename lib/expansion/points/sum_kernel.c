/* Synthesis at any degree: the harmonics of a batch of points serve all sets. */
#include "expansion/points/segment_sums.h"
#include "expansion/points/store.h"

typedef struct summation {
    pbi_segments walk;
    pbi_vec totals[][PBI_WIDTH]; /* [set] */
} summation;

static size_t scratch_bytes(const pbi_points_job *job)
{
    return pbi_add(sizeof(summation), pbi_mul(job->terms->n_sets, sizeof(pbi_vec[PBI_WIDTH])));
}

PBI_INLINE void add_segment(const pbi_segments *walk, const double *pairs, pbi_vec *totals)
{
    PBI_UNROLL
    for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
        pbi_vec sums[PBI_AT_ONCE][2];
        pbi_sum_over_degrees(walk, pairs, at, 0, 1, sums);
        PBI_UNROLL
        for (int c = 0; c < PBI_AT_ONCE; c++) {
            const pbi_vec *factors = walk->factors[at + c];
            totals[at + c] = pbi_fma(sums[c][PBI_COS], factors[PBI_COS],
                                     pbi_fma(sums[c][PBI_SIN], factors[PBI_SIN], totals[at + c]));
        }
    }
}

static void store_gradients(const summation *work, const pbi_points_job *job, size_t set, int v,
                            pbi_lane_points points)
{
    for (int axis = 0; axis < 3; axis++) {
        const pbi_vec component =
            pbi_gradient_component(&work->walk.directions[v], axis, work->totals[set][v],
                                   work->totals[set][PBI_WIDTH / 2 + v]);
        for (size_t lane = 0; lane < (size_t)points.count; lane++) {
            ((double *)job->out)[3 * (set * job->n_points + points.first + lane) + axis] =
                component[lane];
        }
    }
}

static void sum_batch(summation *work, const pbi_points_job *job, size_t first, size_t end)
{
    const pbi_terms *terms = job->terms;
    pbi_segments *walk = &work->walk;
    memset(work->totals, 0, terms->n_sets * sizeof *work->totals);
    PBI_KERNEL(pbi_start_segments)(walk, job, first, end);
    while (PBI_KERNEL(pbi_next_segment)(walk)) {
        const double *pairs = terms->values + pbi_term_offset(terms, walk->order, 0, walk->first);
        const size_t length = pbi_order_length(terms->basis, walk->order);
        for (size_t set = 0; set < terms->n_sets; set++) {
            add_segment(walk, pairs + set * length, work->totals[set]);
        }
    }
    for (size_t set = 0; set < terms->n_sets; set++) {
        for (int v = 0; v < pbi_batch_vectors(walk->gradients); v++) {
            const pbi_lane_points points = pbi_neighbours(first + (size_t)v * PBI_LANES, end);
            if (walk->gradients) {
                store_gradients(work, job, set, v, points);
            } else {
                pbi_store_values(job, set, points, work->totals[set][v]);
            }
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const size_t batch = (size_t)pbi_batch_vectors(job->result == PBI_GRADIENTS) * PBI_LANES;
    for (; first < end; first += batch) {
        sum_batch(scratch, job, first, end);
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_terms) = {scratch_bytes, run};
