/* How each part of a model is started, penalised and stepped. */
#ifndef PBI_STEPS_H
#define PBI_STEPS_H

#include "image/fit/pass.h"

/* The arguments of one half's step. */
typedef struct pbi_change_step {
    const pb_pass *pass;
    int half;
    const double *weights; /* the mean of PᵀP, by shell */
    double length;
} pbi_change_step;

/* Starts a half with faint random modes, drawn from their prior. */
pb_status pbi_draw_modes(const pb_model *model, int half);

pb_status pbi_modes_penalty(const pb_model *model, int half, double *penalty);

/*
 * Writes the next modes, given the gradient in the coefficients of all sets. `next` starts as
 * zeros.
 */
pb_status pbi_step_modes(const pbi_change_step *step, const double *gradient, double *next);

/* The modes that fit best without the penalty, if each image keeps its present posterior. */
pb_status pbi_unpenalised_modes(const pbi_change_step *step, const double *gradient, double *best);

/* The penalty on the coefficients of a change at sites. pbi_law_penalty() has that on its law. */
double pbi_sites_penalty(const pb_model *model, int half);

/*
 * Steps a change at sites and its law. With a NULL gradient its shape stays. Unless `offset` is
 * NULL, the caller must add that multiple of the change to the mean at each site.
 */
pb_status pbi_step_sites(const pbi_change_step *step, const double *gradient, pb_model *next,
                         double *offset);

/*
 * The coefficients of the change that fits best without the penalty and the support, if each image
 * keeps its present posterior.
 */
pb_status pbi_unpenalised_sites(const pbi_change_step *step, double *best,
                                const pb_options *options);

double pbi_mean_penalty(const pb_model *model, int half);

/* The mean of PᵀP in each shell, in this pass. */
void pbi_shell_weights(const pb_pass *pass, double *weights);

pb_status pbi_step_noise(const pb_pass *pass, double *noise);

/* Steps the corrections' prior variances, and their centre. */
void pbi_step_corrections(const pb_pass *pass, pbi_scalars *next);

void pbi_step_outliers(const pb_pass *pass, pbi_scalars *next);

/* Refuses a pass in which a half has no good image. */
pb_status pbi_check_halves(const pb_pass *pass);

/* The gradient in the coefficients of all sets of a half's change. */
pb_status pbi_change_gradients(const pb_pass *pass, int half, double *gradient,
                               const pb_options *options);

/* pbi_pass_gradient() of map `index`, cut to the ball and divided by the views' anisotropy. */
pb_status pbi_equalised_gradient(const pbi_change_step *step, size_t index, float *map,
                                 const pb_options *options);

#endif
