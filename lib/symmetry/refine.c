/*
 * Gauss-Newton steps on a placement, toward the least power outside the invariants.
 *
 * Let g be the density in the placement's standard frame, P the projection on the invariants, and
 * X_i the six derivatives by rotation and shift. They are antisymmetric, and P X_i P = 0 for each
 * motion that changes the group. So a small motion δ changes the residual r = g - P g to r + Σ δ_i
 * X_i P g, and least squares gives the step. Any invariant in place of P g leaves the solution
 * unbiased, so it is denoised first, which brings the error close to the least that is possible.
 */
#include "symmetry/refine.h"

#include "symmetry/excess.h"
#include "symmetry/motion.h"

#include <math.h>

enum {
    N_MOTIONS = 6 /* rotations about x, y and z, then shifts */
};

/* The longest step, as the phase of the highest wave. The linear model holds for little more. */
static const double LONGEST_STEP = 4;
static const double SETTLED_CHI_SQUARE = 0.02;

typedef struct linear_model {
    int count;
    int motions[N_MOTIONS];
    double normal[N_MOTIONS][N_MOTIONS + 1]; /* JᵀJ, and -Jᵀr in column `count` */
} linear_model;

/*
 * Lists the motions to fit. Those that leave the group in place, such as a shift along the axis of
 * Cn, are left out.
 */
static linear_model free_motions(const pbi_search *search, const pbi_placement *placement,
                                 int freedom)
{
    const bool cyclic = placement->family == PBI_CYCLIC;
    const bool round = placement->family == PBI_DIHEDRAL &&
                       pbi_placement_axis_order(placement) > search->space.max_degree;
    const bool rotates =
        (freedom & PBI_ROTATE) && !search->question->has_frame && !pbi_is_lone_inversion(placement);
    const bool shifts = (freedom & PBI_SHIFT) && !search->question->has_centre;
    const bool shifts_across = shifts && !pbi_is_lone_mirror(placement);
    const bool is_free[N_MOTIONS] = {
        rotates,       rotates,       rotates && !cyclic && !round,
        shifts_across, shifts_across, shifts && !pbi_is_polar(placement)};
    linear_model model = {0};
    for (int motion = 0; motion < N_MOTIONS; motion++) {
        if (is_free[motion]) {
            model.motions[model.count++] = motion;
        }
    }
    return model;
}

/* J_i goes to work[2 + i]. Since J ⊥ P g, Jᵀr = Jᵀg. */
static void linearise(const pbi_search *search, const double *density, const double *invariant,
                      linear_model *model)
{
    const pbi_space *space = &search->space;
    double *const *columns = search->work + 2;
    for (int i = 0; i < model->count; i++) {
        double unit[3] = {0};
        unit[model->motions[i] % 3] = 1;
        (model->motions[i] < 3 ? pbi_space_rotation_derivative
                               : pbi_space_derivative)(space, unit, invariant, columns[i]);
        model->normal[i][model->count] = -pbi_space_dot(space, columns[i], density);
        for (int j = 0; j <= i; j++) {
            model->normal[i][j] = model->normal[j][i] =
                pbi_space_dot(space, columns[i], columns[j]);
        }
    }
}

/* Gauss-Jordan elimination. The matrix is positive, and a little damping keeps it definite. */
static void solve(linear_model model, double step[N_MOTIONS])
{
    for (int i = 0; i < model.count; i++) {
        model.normal[i][i] = model.normal[i][i] * (1 + 1e-6) + 1e-100;
    }
    for (int i = 0; i < model.count; i++) {
        for (int row = 0; row < model.count; row++) {
            const double factor = row == i ? 0 : model.normal[row][i] / model.normal[i][i];
            for (int j = i; j <= model.count; j++) {
                model.normal[row][j] -= factor * model.normal[i][j];
            }
        }
    }
    for (int i = 0; i < model.count; i++) {
        step[model.motions[i]] = model.normal[i][model.count] / model.normal[i][i];
    }
}

/* False if the centre would leave the cube. */
static bool move_placement(const pbi_search *search, const double step[N_MOTIONS],
                           pbi_placement *placement)
{
    pbi_placement moved = *placement;
    double frame[9];
    double shift[3];
    pbi_quaternion_matrix(placement->frame, frame);
    pbi_rotate_vector(frame, step + 3, shift);
    for (int axis = 0; axis < 3; axis++) {
        moved.centre[axis] += shift[axis];
    }
    if (!pbi_search_reaches(search, moved.centre)) {
        return false;
    }
    moved.frame =
        pbi_quaternion_product(placement->frame, pbi_rotation_about(step[0], step[1], step[2]));
    *placement = moved;
    return true;
}

/* Noise of level N_k in shell k gives Jᵀr the variance V = Σ N_k |J_k|², and a motion √V/|J|². */
static void add_errors(const pbi_search *search, const linear_model *model, const pbi_noise *noise,
                       const double step[N_MOTIONS], pbi_fit *fit)
{
    for (int i = 0; i < model->count; i++) {
        const pbi_shells column = pbi_shells_of(&search->space, search->work[2 + i]);
        double variance = 1e-200;
        for (int k = 0; k < search->space.n_shells; k++) {
            variance += noise->level[k] * column.power[k] / noise->filled;
        }
        const double curvature = model->normal[i][i] + 1e-103;
        double *error = model->motions[i] < 3 ? &fit->angle_error : &fit->centre_error;
        *error = hypot(*error, sqrt(variance) / curvature);
        fit->chi_square +=
            step[model->motions[i]] * model->normal[i][model->count] * curvature / variance;
    }
}

static pbi_fit find_step(const pbi_search *search, const pbi_placement *placement,
                         linear_model model, double step[N_MOTIONS])
{
    const pbi_space *space = &search->space;
    const double *density = search->work[0];
    double *invariant = search->work[1];
    const pbi_shells all = pbi_shells_of(space, density);
    const pbi_shells kept =
        pbi_invariant_power(space, placement, space->max_degree, density, invariant);
    const pbi_shells residual = pbi_shells_beyond(&all, &kept);
    const pbi_noise noise = pbi_noise_of(&residual, 0, search->filled);
    /* The last shell is left out, since shifts of the coefficients are least exact there. */
    pbi_noise damping = noise;
    if (space->n_shells > 2) {
        damping.level[space->n_shells - 1] = INFINITY;
    }
    pbi_denoise_invariants(space, placement, damping.level, invariant);

    pbi_fit fit = {.kept = pbi_space_dot(space, invariant, density)};
    linearise(search, density, invariant, &model);
    solve(model, step);
    add_errors(search, &model, &noise, step, &fit);
    return fit;
}

pbi_fit pbi_refine(pbi_search *search, int freedom, double tolerance, int max_steps,
                   pbi_placement *placement)
{
    pbi_space *space = &search->space;
    const linear_model model = free_motions(search, placement, freedom);
    pbi_search_standardise(search, placement, search->coeffs, search->work[0]);
    for (int count = 1;; count++) {
        double step[N_MOTIONS] = {0};
        const pbi_fit fit = find_step(search, placement, model, step);
        const double phase =
            sqrt(pbi_dot(step, step)) * space->max_degree +
            sqrt(pbi_dot(step + 3, step + 3)) * space->wavenumbers[space->n_shells - 1];
        for (int i = 0; i < N_MOTIONS && phase > LONGEST_STEP; i++) {
            step[i] *= LONGEST_STEP / phase;
        }
        if (max_steps == 0 || !isfinite(phase) || !move_placement(search, step, placement) ||
            count == max_steps || phase < tolerance || fit.chi_square < SETTLED_CHI_SQUARE) {
            return fit;
        }
        pbi_space_shift(space, step + 3, search->work[0]);
        pbi_space_rotate(space, pbi_rotation_about(step[0], step[1], step[2]), space->max_degree,
                         search->work[0]);
    }
}
