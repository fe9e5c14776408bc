/* The rows of image/mean/packed.h, its window, and its exchange with periodic spectra. */
#include "image/mean/packed.h"

#include "fourier/kaiser.h"

#include <math.h>
#include <stdlib.h>

/* Added to the radius, in nodes. It exceeds the rounding of a point, to a float and to a step. */
static const double SLACK = 0.05;

/* Its integral is 1. */
static pbi_kaiser window(void)
{
    pbi_kaiser made = pbi_kaiser_for(PBI_PACKED_TAPS, 1.5);
    made.scale = pbi_kaiser_deconvolution(made, 0, 1);
    return made;
}

void pbi_taps_fill(pbi_taps *taps)
{
    pbi_kaiser_tabulate(window(), PBI_PACKED_STEPS, (float *)taps->of_step);
}

double pbi_taps_response(int coordinate, int period)
{
    return 1 / pbi_kaiser_deconvolution(window(), coordinate, period);
}

/*
 * The row (y, z) has the nodes with |x| up to this; -1 if it has none. A stencil reaches 2 nodes.
 */
static int half_width(const pbi_packed *grid, int y, int z)
{
    const double near_y = abs(y) > 2 ? abs(y) - 2 : 0;
    const double near_z = z > 2 ? z - 2 : 0;
    const double square = grid->radius * grid->radius - near_y * near_y - near_z * near_z;
    return square < 0 ? -1 : (int)sqrt(square) + 2;
}

/* Counts the floats, and notes the rows' middles if there is room for them. */
static size_t lay_out(const pbi_packed *grid)
{
    size_t count = 0;
    size_t row = 0;
    for (int z = -1; z <= grid->reach; z++) {
        for (int y = -grid->reach; y <= grid->reach; y++, row++) {
            const int half = half_width(grid, y, z);
            const size_t before = half < 0 ? 0 : (size_t)(half * grid->parts);
            if (grid->middles != NULL) {
                grid->middles[row] = count + before;
            }
            count = pbi_add(count, half < 0 ? 0 : 2 * before + (size_t)grid->parts);
        }
    }
    return count;
}

pbi_packed pbi_packed_plan(int period, int parts, double radius)
{
    pbi_packed grid = {period, parts, radius + SLACK, .reach = (int)(radius + SLACK) + 2};
    grid.n_floats = lay_out(&grid);
    return grid;
}

void pbi_packed_reserve_rows(pbi_packed *grid, pbi_arena *arena)
{
    const size_t reach = (size_t)grid->reach;
    grid->middles = pbi_arena_take(arena, (reach + 2) * (2 * reach + 1), sizeof *grid->middles);
}

void pbi_packed_prepare_rows(const pbi_packed *grid)
{
    lay_out(grid);
}

/*
 * Copies a spectrum's frequencies sign·j to the nodes j of the grid's plane z, with `to_grid`.
 * Without it, adds half of each node to the spectrum. The sign -1 conjugates.
 */
static void exchange(const pbi_packed *grid, int z, int sign, bool to_grid, pbi_plane spectrum)
{
    const int period = grid->period;
    const bool is_complex = grid->parts == 2;
    const size_t *middles = grid->middles + (size_t)(z + 1) * (size_t)(2 * grid->reach + 1);
    for (int y = -grid->reach; y <= grid->reach; y++) {
        const int half = half_width(grid, y, z);
        if (half < 0) {
            continue;
        }
        const size_t row = (size_t)pbi_wrapped(sign * y + period / 2, period) * spectrum.stride;
        float *re = spectrum.re + row;
        float *im = spectrum.im + row;
        float *node = grid->values + middles[y + grid->reach] - half * grid->parts;
        int column = pbi_wrapped(period / 2 - sign * half, period);
        for (int x = -half; x <= half; x++, node += grid->parts) {
            if (to_grid) {
                node[grid->parts - 1] = (float)sign * im[column]; /* a real node is set next */
                node[0] = re[column];
            } else {
                re[column] += 0.5F * node[0];
                im[column] += is_complex ? 0.5F * (float)sign * node[1] : 0;
            }
            column += sign;
            column = column == period ? 0 : column < 0 ? period - 1 : column;
        }
    }
}

void pbi_packed_to_plane(const void *context, int kz, pbi_plane spectrum)
{
    const pbi_packed *grid = context;
    for (int z = -1; z <= grid->reach; z++) {
        for (int sign = -1; sign <= 1; sign += 2) {
            if (pbi_wrapped(sign * z, grid->period) == kz) {
                exchange(grid, z, sign, false, spectrum);
            }
        }
    }
}

void pbi_packed_from_plane(const void *context, int kz, pbi_plane spectrum)
{
    const pbi_packed *grid = context;
    for (int z = -1; z <= grid->reach; z++) {
        if (pbi_wrapped(z, grid->period) == kz) {
            exchange(grid, z, 1, true, spectrum);
        } else if (pbi_wrapped(-z, grid->period) == kz) {
            exchange(grid, z, -1, true, spectrum);
        }
    }
}
