#include "expansion/points/segments.h"

/* The constants that lead to each degree of a segment, with the gain taken into the first two. */
typedef struct steps {
    double pull[PBI_SEGMENT];
    double carry[PBI_SEGMENT];
    double ratio[PBI_SEGMENT];
} steps;

void PBI_KERNEL(pbi_start_segments)(pbi_segments *walk, const pbi_points_job *job, size_t first,
                                    size_t end)
{
    const pb_basis *basis = job->terms->basis;
    const bool gradients = job->result == PBI_GRADIENTS;
    for (int v = 0; v < pbi_batch_vectors(gradients); v++) {
        const pbi_lane_points points = pbi_neighbours(first + (size_t)v * PBI_LANES, end);
        pbi_find_directions(basis->group, pbi_load_points(basis->group, job->xyz, points),
                            gradients, &walk->directions[v]);
    }
    PBI_KERNEL(pbi_restart_segments)(walk, basis, gradients);
}

void PBI_KERNEL(pbi_restart_segments)(pbi_segments *walk, const pb_basis *basis, bool gradients)
{
    walk->basis = basis;
    walk->gradients = gradients;
    for (int v = 0; v < pbi_batch_vectors(gradients); v++) {
        walk->powers[v] = pbi_first_powers();
        for (int i = 0; i < 3; i++) {
            walk->scales[i][v] = pbi_degree_factor(&walk->directions[v], 2 - i);
            if (walk->gradients) {
                walk->scales[i][v] *= walk->directions[v].inverse_sine;
            }
        }
    }
    walk->order = -1;
    walk->end = basis->max_degree + 1;
}

static void set_factors(pbi_segments *walk)
{
    for (int v = 0; v < pbi_batch_vectors(walk->gradients); v++) {
        const pbi_vec *trig = walk->slots[v].trig;
        walk->factors[v][PBI_COS] = trig[PBI_COS];
        walk->factors[v][PBI_SIN] = trig[PBI_SIN];
        if (walk->gradients) {
            walk->factors[PBI_WIDTH / 2 + v][PBI_COS] = trig[PBI_SIN] * (double)-walk->order;
            walk->factors[PBI_WIDTH / 2 + v][PBI_SIN] = trig[PBI_COS] * (double)walk->order;
        }
    }
}

static bool start_next_order(pbi_segments *walk)
{
    const pbi_recurrence *recurrence = walk->basis->recurrence;
    const int n_vectors = pbi_batch_vectors(walk->gradients);
    if (walk->order >= recurrence->last_order) {
        return false;
    }
    do {
        for (int v = 0; v < n_vectors && walk->order >= 0; v++) {
            pbi_next_powers(&walk->powers[v], &walk->directions[v]);
        }
    } while (!pbi_has_order(walk->basis, ++walk->order));

    walk->hides = false;
    for (int v = 0; v < n_vectors; v++) {
        walk->hides |= walk->powers[v].hides;
    }
    const pbi_order order = {.sectoral = recurrence->orders[walk->order].sectoral, .sine_sign = 1};
    for (int v = 0; v < n_vectors; v++) {
        pbi_start_slot(&walk->slots[v], &walk->hidden[v], &order, &walk->powers[v], walk->hides);
    }
    set_factors(walk);
    walk->end = walk->order;
    return true;
}

static void rescale(pbi_segments *walk)
{
    walk->hides = false;
    for (int v = 0; v < pbi_batch_vectors(walk->gradients); v++) {
        walk->hides |= pbi_rescale(&walk->slots[v], &walk->hidden[v]);
    }
    set_factors(walk);
}

static void fill_steps(const pbi_segments *walk, steps *restrict to)
{
    const pbi_recurrence recurrence = *walk->basis->recurrence;
    const int first = walk->first;
    const int m = walk->order;
    if (first == m) {
        to->pull[0] = 0;
        to->carry[0] = 0;
        to->ratio[0] = 1;
    }
    for (int l = first + (first == m), end = walk->end; l < end; l++) {
        const pbi_step step = pbi_step_at(&recurrence, l, m);
        to->pull[l - first] = pbi_pull_of(l) * step.gain;
        to->carry[l - first] = step.carry * step.gain;
        to->ratio[l - first] = step.ratio;
    }
}

/* For the vectors from `at` on. */
PBI_INLINE void fill_table(pbi_segments *walk, const steps *step, int at, bool gradients)
{
    const int n_vectors = gradients ? PBI_WIDTH / 2 : PBI_AT_ONCE;
    const int first = walk->first;
    const int m = walk->order;
    pbi_slot slots[PBI_WIDTH];
    PBI_UNROLL
    for (int v = at; v < at + n_vectors; v++) {
        slots[v].legendre = walk->slots[v].legendre;
        slots[v].difference = walk->slots[v].difference;
    }
    const pbi_vec *scales = walk->scales[first == 0 ? 2 : first % 2];
    for (int i = 0, count = walk->end - first; i < count; i++) {
        PBI_UNROLL
        for (int v = at; v < at + n_vectors; v++) {
            const pbi_vec versine = walk->directions[v].versine;
            pbi_take_step(&slots[v], versine * step->pull[i], pbi_splat(step->carry[i]),
                          pbi_splat(1), pbi_splat(step->ratio[i]));
            walk->table[i][gradients ? n_vectors + v : v] = scales[v] * slots[v].legendre;
            if (gradients) {
                walk->table[i][v] =
                    scales[v] * pbi_slope(&slots[v], pbi_splat(m), pbi_splat(first + i - m),
                                          versine * (double)(first + i));
            }
        }
        scales = walk->scales[(unsigned)(first + i + 1) % 2];
    }
    PBI_UNROLL
    for (int v = at; v < at + n_vectors; v++) {
        walk->slots[v].legendre = slots[v].legendre;
        walk->slots[v].difference = slots[v].difference;
    }
}

bool PBI_KERNEL(pbi_next_segment)(pbi_segments *walk)
{
    const pb_basis *basis = walk->basis;
    do {
        if (walk->end > basis->max_degree) {
            if (!start_next_order(walk)) {
                return false;
            }
        } else if (walk->hides) {
            rescale(walk);
        }
        const int limit = walk->end < basis->min_degree ? basis->min_degree : basis->max_degree + 1;
        walk->first = walk->end;
        walk->end = limit - walk->first < PBI_SEGMENT ? limit : walk->first + PBI_SEGMENT;
        steps step;
        fill_steps(walk, &step);
        if (walk->gradients) {
            fill_table(walk, &step, 0, true);
        } else {
            PBI_UNROLL
            for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
                fill_table(walk, &step, at, false);
            }
        }
    } while (walk->first < basis->min_degree);
    return true;
}
