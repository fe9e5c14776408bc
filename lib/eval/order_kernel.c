#include "eval/legendre.h"
#include "eval/order.h"

enum {
    CHAINS = PBI_REGISTERS / 8 /* vectors that advance together, to hide the step's latency */
};

/* sin^m θ by squaring, with the depth kept apart. */
PBI_INLINE pbi_powers sine_power(pbi_vec sine, int order)
{
    pbi_powers powers = pbi_first_powers();
    for (int bit = 31 - __builtin_clz((unsigned)order | 1); bit >= 0; bit--) {
        powers.depth *= 2;
        pbi_multiply_mantissa(&powers, powers.mantissa);
        if (order >> bit & 1) {
            pbi_multiply_mantissa(&powers, sine);
        }
    }
    return powers;
}

PBI_INLINE void run_chains(int n_chains, const pbi_recurrence *recurrence, int order,
                           size_t n_nodes, const pbi_vec *sine, const pbi_vec *versine, double *out)
{
    pbi_slot slots[CHAINS];
    pbi_hidden hidden[CHAINS];
    PBI_UNROLL
    for (int c = 0; c < n_chains; c++) {
        const pbi_powers powers = sine_power(sine[c], order);
        slots[c] = (pbi_slot){.legendre = powers.mantissa * recurrence->orders[order].sectoral};
        hidden[c] = (pbi_hidden){powers.depth, {pbi_splat(1), pbi_splat(0)}};
        pbi_show_unscaled(&slots[c], &hidden[c]);
        ((pbi_vec *)out)[c] = slots[c].legendre * slots[c].trig[PBI_COS];
    }
    for (int l = order + 1; l <= recurrence->max_degree; l++) {
        const pbi_step step = pbi_step_at(recurrence, l, order);
        out += n_nodes;
        PBI_UNROLL
        for (int c = 0; c < n_chains; c++) {
            if (l % PBI_RESCALE_EVERY == 0) {
                pbi_rescale(&slots[c], &hidden[c]);
            }
            pbi_take_step(&slots[c], versine[c] * pbi_pull_of(l), pbi_splat(step.carry),
                          pbi_splat(step.gain), pbi_splat(step.ratio));
            ((pbi_vec *)out)[c] = slots[c].legendre * slots[c].trig[PBI_COS];
        }
    }
}

void PBI_KERNEL(pbi_legendre_order)(const pbi_recurrence *recurrence, int order, size_t n_nodes,
                                    const double *sine, const double *versine, double *out)
{
    for (size_t at = 0; at < n_nodes; at += CHAINS * PBI_LANES) {
#define RUN(n)                                                                                     \
    run_chains(n, recurrence, order, n_nodes, (const pbi_vec *)(sine + at),                        \
               (const pbi_vec *)(versine + at), out + at)
        const size_t left = (n_nodes - at) / PBI_LANES;
        if (left >= CHAINS) {
            RUN(CHAINS);
        } else if (left == CHAINS - 1) {
            RUN(CHAINS - 1);
        } else if (left == 2) {
            RUN(2);
        } else {
            RUN(1);
        }
#undef RUN
    }
}
