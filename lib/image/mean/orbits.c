/*
 * The sums of image/mean/orbits.h. A rotated plane of points would use little of each cache line
 * that it crosses. So a task takes a square bundle of rows, and reads all of it for one element
 * before the next.
 *
 * An element that only negates coordinates takes nodes to nodes, so part of S needs no
 * interpolation: it is copied, and conjugated if the element also negates z. The part that is
 * summed is y ≤ 0 and x ≤ 0, since an even period has one more node on the negative side.
 */
#include "image/mean/orbits.h"

#include "base/error.h"
#include "image/mean/equations.h"

enum {
    BUNDLE = 16 /* rows along y, and along z */
};

typedef struct summation {
    const pbi_orbit_sums *sums;
    int period;
    int mirrors[2][2]; /* [y negated][x negated]: ±1 if ± that matrix is an element, and else 0 */
} summation;

typedef struct row_plan {
    pbi_span summed; /* the rest, up to `end`, is copied */
    int end;
    int from_y;
    int x_factor;
    int imaginary_sign;
} row_plan;

static row_plan plan_row(const summation *work, int y, int z)
{
    const pbi_span kept = pbi_kept_row(work->period, y, z);
    const int end = kept.first + kept.count;
    if (y > 0 && work->mirrors[1][0] != 0) {
        return (row_plan){{kept.first, 0}, end, -y, 1, work->mirrors[1][0]};
    }
    if (y > 0 && work->mirrors[1][1] != 0) {
        const int unpaired = kept.count > 0 && kept.count % 2 == 0;
        return (row_plan){{kept.first, unpaired}, end, -y, -1, work->mirrors[1][1]};
    }
    if (kept.count > 0 && work->mirrors[0][1] != 0) {
        return (row_plan){{kept.first, 1 - kept.first}, end, y, -1, work->mirrors[0][1]};
    }
    return (row_plan){kept, end, y, 1, 1};
}

/* Points at x = 0. */
static float *row_of(const pbi_orbit_sums *sums, int y, int z)
{
    const size_t middle = sums->middles[pbi_kept_row_index(sums->grid->period, y, z)];
    return sums->values + middle * (size_t)sums->grid->parts;
}

static size_t bundles_across(const summation *work)
{
    return pbi_ceil_div((size_t)work->period, BUNDLE);
}

static void sum_bundle(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const summation *work = context;
    const pbi_orbit_sums *sums = work->sums;
    pbi_add_rotated_fn *const kernel = PBI_PICK_NARROW_KERNEL(pbi_add_rotated_row, sums->isa);
    const int first_y = (int)(task % bundles_across(work)) * BUNDLE - work->period / 2;
    const int first_z = (int)(task / bundles_across(work)) * BUNDLE;
    for (int element = 0; element < sums->order; element++) {
        for (int y = first_y; y < first_y + BUNDLE && y <= (work->period - 1) / 2; y++) {
            for (int z = first_z; z < first_z + BUNDLE && z <= work->period / 2; z++) {
                const pbi_span summed = plan_row(work, y, z).summed;
                if (summed.count > 0) {
                    kernel(sums->taps, sums->grid, sums->rotations + 9 * element, summed, y, z,
                           row_of(sums, y, z));
                }
            }
        }
    }
}

static void mirror_plane(void *context, size_t plane, void *scratch)
{
    (void)scratch;
    const summation *work = context;
    const int parts = work->sums->grid->parts;
    for (int y = -(work->period / 2); y <= (work->period - 1) / 2; y++) {
        const row_plan plan = plan_row(work, y, (int)plane);
        float *row = row_of(work->sums, y, (int)plane);
        const float *from = row_of(work->sums, plan.from_y, (int)plane);
        for (int x = plan.summed.first + plan.summed.count; x < plan.end; x++) {
            row[parts * x] = from[parts * plan.x_factor * x];
            if (parts == 2) {
                row[2 * x + 1] = from[2 * plan.x_factor * x + 1] * (float)plan.imaginary_sign;
            }
        }
    }
}

pb_status pbi_sum_orbits(const pbi_orbit_sums *sums, pbi_team *team)
{
    summation work = {sums, sums->grid->period, {{0}}};
    for (int element = 0; element < sums->order; element++) {
        const double *g = sums->rotations + 9 * element;
        if (fabs(g[0]) + fabs(g[4]) + fabs(g[8]) > 3 - 1e-12) {
            work.mirrors[g[4] * g[8] < 0][g[0] * g[8] < 0] = g[8] < 0 ? -1 : 1;
        }
    }
    const size_t n_planes = (size_t)work.period / 2 + 1;
    const size_t n_bundles = bundles_across(&work) * pbi_ceil_div(n_planes, BUNDLE);
    PBI_TRY(pbi_team_run(team, n_bundles, sum_bundle, &work));
    return pbi_team_run(team, n_planes, mirror_plane, &work);
}

void pbi_orbit_sums_to_plane(const void *context, int kz, pbi_plane spectrum)
{
    const pbi_orbit_sums *sums = context;
    const int period = sums->grid->period;
    for (int y = -(period / 2); y <= (period - 1) / 2; y++) {
        const pbi_span kept = pbi_kept_row(period, y, kz);
        const float *row = row_of(sums, y, kz);
        const size_t middle = (size_t)(y + period / 2) * spectrum.stride + (size_t)(period / 2);
        for (int x = kept.first; x < kept.first + kept.count; x++) {
            (spectrum.re + middle)[x] = row[2 * x];
            (spectrum.im + middle)[x] = row[2 * x + 1];
        }
    }
}
