/* The angular momentum of an expansion by ladder operators, and its gradient from that. */
#include "expansion/points/gradient.h"

#include <math.h>

enum {
    TASK_POINTS = 4096
};

/* A coefficient of a degree, as `factor`·(cos, sin); 0 for an order that the degree lacks. */
static void scaled_pair(const pbi_columns *columns, int degree, int m, size_t set, double factor,
                        double pair[2])
{
    const bool exists = m >= 0 && m <= degree;
    pair[PBI_COS] = exists ? factor * pbi_columns_order(columns, degree, m)[set] : 0;
    pair[PBI_SIN] = exists && m > 0 ? factor * pbi_columns_order(columns, degree, -m)[set] : 0;
}

/* The ladder between the orders m and m + 1. Order 0 lacks the others' factor √2. */
static double rung(int degree, int m)
{
    return sqrt((degree - m) * (degree + m + 1.0) * (m == 0 ? 0.5 : 0.25));
}

void pbi_write_angular_momentum(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                                size_t first_set)
{
    const pbi_alm *alm = transfer->out;
    if (degree < alm->basis->min_degree) {
        return;
    }
    for (size_t i = 0; i < alm->n_orders && alm->orders[i] <= degree; i++) {
        const int m = alm->orders[i];
        const double rungs[2] = {rung(degree, m - 1), rung(degree, m)};
        for (size_t set = 0; set < columns->n_sets; set++) {
            double below[2];
            double same[2];
            double above[2];
            scaled_pair(columns, degree, m - 1, set, rungs[0], below);
            scaled_pair(columns, degree, m, set, m, same);
            scaled_pair(columns, degree, m + 1, set, rungs[1], above);
            const double components[3][2] = {
                {-below[PBI_SIN] - above[PBI_SIN], below[PBI_COS] + above[PBI_COS]},
                {above[PBI_COS] - below[PBI_COS], above[PBI_SIN] - below[PBI_SIN]},
                {same[PBI_SIN], -same[PBI_COS]}};
            for (size_t axis = 0; axis < 3; axis++) {
                double *pair = pbi_alm_at(alm, 3 * (first_set + set) + axis, i, degree);
                pair[PBI_COS] = components[axis][PBI_COS];
                pair[PBI_SIN] = m == 0 ? 0 : components[axis][PBI_SIN];
            }
        }
    }
}

/* x/|x|², with no square that could overflow; 0 for the zero vector. */
static void invert_point(const double x[3], double out[3])
{
    const double largest = fmax(fmax(fabs(x[0]), fabs(x[1])), fabs(x[2]));
    for (int i = 0; i < 3; i++) {
        out[i] = largest > 0 ? x[i] / largest : 0;
    }
    const double square = pbi_dot(out, out);
    for (int i = 0; i < 3 && largest > 0; i++) {
        out[i] = out[i] / square / largest;
    }
}

static void finish_points(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const pbi_point_sum *sum = context;
    const size_t end = pbi_min((task + 1) * TASK_POINTS, sum->n_points);
    for (size_t p = task * TASK_POINTS; p < end; p++) {
        double inverse[3];
        invert_point(sum->xyz + 3 * p, inverse);
        for (size_t set = 0; set < sum->alm.n_sets / 3; set++) {
            double *gradient = (double *)sum->values + 3 * (set * sum->n_points + p);
            double momentum[3];
            pbi_rotate_vector(sum->alm.basis->group->frame, gradient, momentum);
            pbi_cross(momentum, inverse, gradient);
        }
    }
}

pb_status pbi_finish_gradients(const pbi_point_sum *sum, pbi_team *team)
{
    return pbi_team_run(team, pbi_ceil_div(sum->n_points, TASK_POINTS), finish_points, (void *)sum);
}
