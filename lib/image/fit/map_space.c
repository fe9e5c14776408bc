/* Sorts a ball's labels by irrep and row, and gives each function its frequency. */
#include "image/fit/map_space.h"

#include "base/error.h"
#include "base/options.h"
#include "group/group.h"

#include <math.h>

enum {
    DEGREE,
    IRREP,
    COPY,
    ROW,
    RADIAL,
    LABEL_SIZE
};

static pb_status sort_labels(pbi_map_space *space, const pb_group *group, pbi_bag *bag,
                             pbi_bag *work)
{
    int(*labels)[LABEL_SIZE];
    double *zeros;
    size_t *filled;
    const size_t n_irreps = (size_t)pb_irrep_count(group);
    const size_t most_zeros = pb_ball_radial_count(space->ball, 0);
    PBI_TAKE(work, labels, space->size);
    PBI_TAKE(work, zeros, most_zeros);
    PBI_TAKE(work, filled, n_irreps * PBI_MAX_DIM);
    PBI_TAKE(bag, space->frequencies, space->size);
    PBI_TAKE(bag, space->irreps, n_irreps);
    uint32_t *places;
    PBI_TAKE(bag, places, space->size);
    PBI_TRY(pb_ball_labels(space->ball, *labels, LABEL_SIZE * space->size));

    for (size_t i = 0; i < space->size; i++) {
        if (i == 0 || labels[i][DEGREE] != labels[i - 1][DEGREE]) {
            PBI_TRY(pb_ball_zeros(space->ball, labels[i][DEGREE], zeros, most_zeros));
        }
        space->frequencies[i] = zeros[labels[i][RADIAL]] / M_PI;
        space->n_round += labels[i][DEGREE] == 0;
        space->irreps[labels[i][IRREP]].count += labels[i][ROW] == 0;
    }
    for (size_t irrep = 0; irrep < n_irreps; irrep++) {
        pbi_irrep_places *rows = &space->irreps[irrep];
        rows->dim = (size_t)pb_irrep_dim(group, (int)irrep);
        rows->places = places;
        places += rows->dim * rows->count;
    }
    for (size_t i = 0; i < space->size; i++) {
        const pbi_irrep_places *rows = &space->irreps[labels[i][IRREP]];
        const size_t row = (size_t)labels[i][ROW];
        rows->places[row * rows->count + filled[PBI_MAX_DIM * (size_t)labels[i][IRREP] + row]++] =
            (uint32_t)i;
    }
    return PB_OK;
}

pb_status pbi_map_space_make(pbi_map_space *space, const pb_group *group, int irrep, size_t side,
                             const pb_options *options, pbi_bag *bag)
{
    const double radius = (double)side / 2;
    const int degree = (int)(M_PI * radius);
    pb_options rest = pbi_options_beside(options, bag->bytes);
    size_t basis_bytes;
    pb_basis *basis;
    PBI_TRY(pb_basis_bytes(group, 0, degree, irrep, &rest, &basis_bytes));
    PBI_TRY(pb_basis_new(group, 0, degree, irrep, &rest, &basis));
    rest = pbi_options_beside(&rest, basis_bytes);
    const pb_status status = pb_ball_new(basis, radius, 1, &rest, &space->ball);
    pb_basis_free(basis);
    PBI_TRY(status);
    space->side = side;
    space->size = pb_ball_size(space->ball);
    space->ball_bytes = 2 * basis_bytes; /* with the ball's own basis, which is no larger */
    const size_t each = LABEL_SIZE * sizeof(int) + sizeof(double) + sizeof(uint32_t);
    PBI_TRY(pbi_check_memory_cap(options, "This model",
                                 bag->bytes + space->ball_bytes + space->size * each));
    pbi_bag work = {0};
    return pbi_bag_finish(&work, sort_labels(space, group, bag, &work));
}

pb_status pbi_synthesize_map(const pbi_map_space *space, const double *coeffs, float *map,
                             const pb_options *options)
{
    return pb_ball_synthesize(space->ball, space->side, space->side, space->side, NULL, coeffs,
                              options, map, pbi_voxel_count(space));
}

pb_status pbi_analyze_map(const pbi_map_space *space, const float *map, double *coeffs,
                          const pb_options *options)
{
    return pb_ball_analyze(space->ball, space->side, space->side, space->side, NULL, map, options,
                           coeffs, space->size);
}

double pbi_at_coefficient(const pbi_map_space *space, const double *by_shell, size_t index)
{
    const size_t last = pbi_shell_count(space->side) - 1;
    const double frequency = fmin(space->frequencies[index], (double)last);
    const size_t below = pbi_min((size_t)frequency, last - 1);
    return by_shell[below] + (frequency - (double)below) * (by_shell[below + 1] - by_shell[below]);
}

size_t pbi_squared_radius(size_t side, size_t voxel)
{
    size_t square = 0;
    for (int axis = 0; axis < 3; axis++, voxel /= side) {
        const size_t offset = pbi_max(voxel % side, side / 2) - pbi_min(voxel % side, side / 2);
        square += offset * offset;
    }
    return square;
}
