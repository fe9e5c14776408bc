/*
 * With ε(l) = √((l²-m²)/(4l²-1)), the Legendre functions obey z P(l) = ε(l+1) P(l+1) + ε(l) P(l-1).
 * So q_k = P(m+2k+1)/z has a recurrence in z², and P(m+2k) = ε(m+2k+1) q_k + ε(m+2k) q_(k-1).
 * Then p_k is q_k, scaled so that the recurrence's last factor is -1.
 */
#include "expansion/points/series.h"

#include <math.h>
#include <string.h>

enum {
    MOST_DEGREES = PBI_SERIES_MAX_DEGREE + 4 /* of an order, with those that its last step reads */
};

static void lay_out(const pb_basis *basis, pbi_series *series)
{
    series->order_step = basis->recurrence->order_step;
    series->n_orders = pbi_count_order_steps(basis->recurrence);
    for (int i = 0; i < series->n_orders; i++) {
        const int m = i * series->order_step;
        const int count = pbi_has_order(basis, m) ? (basis->max_degree - m) / 2 + 1 : 0;
        series->starts[i + 1] = series->starts[i] + count;
    }
}

/* The coefficients of S(m+i,m) and S(m+i,-m), for all i below `count`. */
static void copy_order(const pbi_terms *terms, int m, size_t set, int count, double pairs[][2])
{
    const pb_basis *basis = terms->basis;
    memset(pairs, 0, (size_t)count * sizeof *pairs);
    const int first = pbi_first_degree(basis, m);
    memcpy(pairs[first - m], terms->values + pbi_term_offset(terms, m, set, first),
           pbi_order_length(basis, m) * sizeof(double));
}

static void fill_order(const pbi_terms *terms, int m, int count, size_t set_stride,
                       pbi_series_step *steps)
{
    double pairs[PBI_SERIES_MAX_SETS][MOST_DEGREES][2];
    for (size_t set = 0; set < terms->n_sets; set++) {
        copy_order(terms, m, set, 2 * count + 1, pairs[set]);
    }
    double squares[MOST_DEGREES] = {0}; /* ε(m+i)² */
    double roots[MOST_DEGREES] = {0};
    for (int i = 1; i <= 2 * count + 1; i++) {
        squares[i] = (double)(i * (2 * m + i)) / (4 * (m + i) * (m + i) - 1);
        roots[i] = sqrt(squares[i]);
    }
    double scale = terms->basis->recurrence->orders[m].sectoral / roots[1];
    double previous_scale = scale;
    for (int k = 0; k < count; k++) {
        const int i = 2 * k + 1;
        const double above = roots[i + 1] * roots[i + 2];
        const double next_scale = k == 0 ? scale : previous_scale * roots[i] * roots[i - 1] / above;
        const double slope = -scale / (next_scale * above);
        for (size_t set = 0; set < terms->n_sets; set++) {
            pbi_series_step *step = &steps[set * set_stride + (size_t)k];
            step->slope = slope;
            step->offset = slope * (squares[i + 1] + squares[i] - 1);
            for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
                step->weights[0][trig] = scale * roots[i] * pairs[set][i - 1][trig] +
                                         scale * roots[i + 1] * pairs[set][i + 1][trig];
                step->weights[1][trig] = scale * pairs[set][i][trig];
            }
        }
        previous_scale = scale;
        scale = next_scale;
    }
}

static unsigned char used_weights(const pbi_series_step *steps, int count)
{
    unsigned char used = 0;
    for (int bit = 0; bit < 4; bit++) {
        int k = 0;
        while (k < count && steps[k].weights[bit / 2][bit % 2] == 0) {
            k++;
        }
        used |= (k < count) << bit;
    }
    return used;
}

pb_status pbi_series_new(const pbi_terms *terms, pbi_series *series)
{
    const pb_basis *basis = terms->basis;
    *series = (pbi_series){0};
    lay_out(basis, series);
    const size_t count = (size_t)series->starts[series->n_orders];
    series->steps = pbi_alloc(count * terms->n_sets, sizeof *series->steps);
    if (series->steps == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    for (int i = 0; i < series->n_orders; i++) {
        if (pbi_has_order(basis, i * series->order_step)) {
            fill_order(terms, i * series->order_step, series->starts[i + 1] - series->starts[i],
                       count, series->steps + series->starts[i]);
        }
    }
    for (size_t set = 0; set < terms->n_sets; set++) {
        series->means[set] = pbi_mean_of(terms, set);
        series->is_symmetric[set] = true;
        for (int i = 0; i < series->n_orders; i++) {
            const unsigned char used = used_weights(series->steps + set * count + series->starts[i],
                                                    series->starts[i + 1] - series->starts[i]);
            series->used[set][i] = used;
            series->is_symmetric[set] &=
                (used & PBI_EVEN_COSINES) == 0 || (used & PBI_EVEN_SINES) == 0;
        }
    }
    return PB_OK;
}
