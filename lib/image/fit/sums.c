/* The places of a pass's sums in their array. */
#include "image/fit/sums.h"

#include "image/fit/law.h"

static double *take(pbi_sums *sums, size_t count)
{
    sums->size += count;
    return sums->totals == NULL ? NULL : (double *)sums->totals + sums->size - count;
}

pbi_sums pbi_sums_at(const pb_model *model, double *numbers)
{
    const pbi_setting *setting = model->setting;
    const size_t n_states = pbi_state_count(model);
    pbi_sums sums = {.size = sizeof(pbi_totals) / sizeof(double), .totals = (pbi_totals *)numbers};
    sums.shells = take(&sums, pbi_shell_count(setting->side));
    sums.noise = take(&sums, setting->n_optics * PBI_NOISE_TERMS * setting->n_frequencies);
    for (int half = 0; half < 2; half++) {
        sums.states[half] = take(&sums, n_states);
        if (pbi_has_sites(model)) {
            sums.scores[half] = take(&sums, pbi_score_sum_count(model->change->n_values));
            sums.observed[half] = take(&sums, model->change->sites.n_classes);
            sums.counts[half] = take(&sums, n_states + 1);
        } else {
            sums.gains[half] = take(&sums, n_states * n_states);
        }
    }
    return sums;
}
