/* Interpolation gives a plane wave to rounding, and spreading is its adjoint. */
#include "support/support.h"

#include "base/constants.h"
#include "fourier/scattered.h"

#include <math.h>
#include <stdlib.h>

enum {
    ROWS = 37,
    COLUMNS = 48,
    N_POINTS = 40001, /* more than a round, and most of them in one stripe */
    LEFT_OUT = 77
};

/* The point's stencil starts at the whole part of this place. */
static double place_of(size_t point, int axis)
{
    uint64_t seed = 2 * point + (size_t)axis;
    return random_uniform(&seed) * (axis == 1 ? COLUMNS : point % 4 == 0 ? ROWS : 3);
}

static void locate(const void *context, size_t first, size_t count, pbi_locations *out)
{
    (void)context;
    for (size_t p = 0; p < count; p++) {
        const double place[2] = {place_of(first + p, 0), place_of(first + p, 1)};
        out->rows[p] = first + p == LEFT_OUT ? -1 : (int32_t)place[0];
        out->columns[p] = (int32_t)place[1];
        for (int axis = 0; axis < 2; axis++) {
            out->offsets[axis][p] = place[axis] - floor(place[axis]) - 0.5;
        }
    }
}

static void take(const void *context, size_t set, size_t first, size_t count,
                 const uint32_t *points, double *values)
{
    for (size_t i = 0; i < count; i++) {
        ((double *)context)[set * N_POINTS + first + points[i]] = values[i];
    }
}

static void give(const void *context, size_t set, size_t first, size_t count,
                 const uint32_t *points, double *values)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = ((const double *)context)[set * N_POINTS + first + points[i]];
    }
}

static double wave(const double frequency[2], long double row, long double column)
{
    const long double angle = frequency[0] * row + frequency[1] * column + 1;
    return cos((double)(angle - 2 * PBI_PI_LONG * (int)(angle / (2 * PBI_PI_LONG))));
}

static void check_wave(pbi_scattered *grid, pbi_team *team, const double frequency[2])
{
    const double gain = pbi_kaiser_deconvolution(grid->window, frequency[0], 2 * M_PI) *
                        pbi_kaiser_deconvolution(grid->window, frequency[1], 2 * M_PI);
    double *nodes = new_doubles(grid->set_stride);
    for (size_t at = 0; at < grid->set_stride; at++) {
        const size_t row = at / grid->row_stride;
        grid->nodes[at] = nodes[at] = gain * wave(frequency, row, at % grid->row_stride);
    }
    double *values = new_doubles(N_POINTS);
    assert_ok(pbi_interpolate(grid, team, &(pbi_point_source){N_POINTS, 1, values, locate, take}));
    long double norm = 0;
    for (size_t p = 0; p < N_POINTS; p++) {
        const double expected = wave(frequency, place_of(p, 0) + 7.0L, place_of(p, 1) + 7.0L);
        assert_near(values[p], p == LEFT_OUT ? 0 : expected, 3e-14);
        norm += values[p] * values[p];
    }
    assert_ok(pbi_spread(grid, team, &(pbi_point_source){N_POINTS, 1, values, locate, give}));
    long double product = 0;
    for (size_t at = 0; at < grid->set_stride; at++) {
        product += grid->nodes[at] * nodes[at];
    }
    assert_near((double)(product / norm), 1, 1e-13);
    free(values);
    free(nodes);
}

static void waves_up_to_half_nyquist_are_exact_both_ways(void **state)
{
    (void)state;
    static const double frequencies[][2] = {{0, 0}, {M_PI_2, 0.3}, {-0.9, M_PI_2}};
    pbi_isa best;
    assert_ok(pbi_isa_choose(&best));
    for (pbi_isa isa = PBI_PORTABLE; isa <= best; isa++) {
        pbi_scattered grid;
        pbi_arena arena = {0};
        pbi_scattered_reserve(&grid, &arena, isa, ROWS, COLUMNS, 1, N_POINTS);
        assert_ok(pbi_arena_allocate(&arena));
        pbi_scattered_reserve(&grid, &arena, isa, ROWS, COLUMNS, 1, N_POINTS);
        pbi_scattered_prepare(&grid);
        pbi_team *team = NULL;
        assert_ok(pbi_team_start(3, pbi_scattered_scratch(&grid), &team));
        for (size_t i = 0; i < COUNT_OF(frequencies); i++) {
            check_wave(&grid, team, frequencies[i]);
        }
        pbi_team_stop(team);
        pbi_free(arena.base);
    }
}

/* Abramowitz and Stegun, table 9.8: e^(-x) I₀(x). */
static void the_bessel_function_has_its_tabulated_values(void **state)
{
    (void)state;
    assert_near((double)pbi_bessel_i0(0), 1, 0);
    assert_near((double)pbi_bessel_i0(1) * exp(-1), 0.4657596076, 1e-10);
    assert_near((double)pbi_bessel_i0(20) * exp(-20), 0.0897803119, 1e-10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_up_to_half_nyquist_are_exact_both_ways),
        cmocka_unit_test(the_bessel_function_has_its_tabulated_values),
    };
    return RUN_TESTS(tests);
}
