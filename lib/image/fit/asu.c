/*
 * Lists the nodes of the asymmetric unit, fits the stencil's weights, and takes a map to the nodes
 * and back.
 */
#include "image/fit/asu.h"

#include "base/error.h"
#include "base/linalg.h"
#include "image/samples.h"
#include "wigner/rotation.h"

#include <math.h>

static const double OVERSAMPLING = 1.75;
/*
 * The deconvolution multiplies a map by exp(GAIN·(r/length)²). This value gives the least
 * interpolation error for a density within the ball, 0.5%.
 */
static const double GAIN = 6.2;
/*
 * The unit's centre in the standard frame. It is far from its own copies in every group, which
 * makes the unit compact.
 */
static const double CENTRE[3] = {0.79, 0.27, 0.55};
/* A stencil reaches this far from its sample, with room for the rounding of floats. */
static const double STENCIL_REACH = 1.51;

enum {
    QUADRATURE_POINTS = 200
};

/*
 * Fits the weights w_j(t) of the nodes j = -1, 0, 1, for a sample at the offset t. They bring
 * s(x)·Σ_j w_j·e^(-2πijx) nearest to e^(-2πitx), by least squares. Here s is the deconvolution's
 * gain, and x is weighted as one coordinate of a point in the ball. The right side of the normal
 * equations is expanded in powers of t. Even powers give w = (b, a, b), and odd ones (-c, 0, c).
 */
static void fit_taps(pbi_asu *asu)
{
    double lags[3] = {0};
    double middle[PBI_ASU_TERMS] = {0};
    double outer[PBI_ASU_TERMS] = {0};
    for (int i = 0; i < QUADRATURE_POINTS; i++) {
        const double share = (i + 0.5) / QUADRATURE_POINTS;
        const double x = share / (2 * OVERSAMPLING);
        const double angle = 2 * M_PI * x;
        const double gain = exp(GAIN * x * x);
        double term = (1 - share * share) * gain;
        for (int lag = 0; lag < 3; lag++) {
            lags[lag] += term * gain * cos(lag * angle);
        }
        for (int n = 0; n < PBI_ASU_TERMS; n++) {
            middle[n] += term * cos(n * M_PI / 2);
            outer[n] += term * cos(n * M_PI / 2 - angle);
            term *= angle / (n + 1);
        }
    }
    const double determinant = lags[0] * (lags[0] + lags[2]) - 2 * lags[1] * lags[1];
    for (int n = 0; n < PBI_ASU_TERMS; n += 2) {
        const double a = (middle[n] * (lags[0] + lags[2]) - 2 * lags[1] * outer[n]) / determinant;
        const double b = (lags[0] * outer[n] - lags[1] * middle[n]) / determinant;
        const double c = outer[n + 1] / (lags[0] - lags[2]);
        asu->taps[1][n] = (float)a;
        asu->taps[0][n] = asu->taps[2][n] = (float)b;
        asu->taps[0][n + 1] = (float)-c;
        asu->taps[2][n + 1] = (float)c;
    }
}

/*
 * The nodes of the row (y, z) that a stencil may read. The cube of STENCIL_REACH about such a node
 * meets the ball of frequencies, and each of the half spaces that bound the unit.
 */
static pbi_asu_span span_at(const pbi_asu *asu, double y, double z)
{
    const double gaps[2] = {fmax(fabs(y) - STENCIL_REACH, 0), fmax(fabs(z) - STENCIL_REACH, 0)};
    const double square = asu->radius * asu->radius - gaps[0] * gaps[0] - gaps[1] * gaps[1];
    double high = square < 0 ? -1 : sqrt(square) + STENCIL_REACH;
    double low = -high;
    for (size_t i = 0; i < 2 * asu->order && low <= high; i++) {
        double normal[3];
        double slack = 1e-5 * asu->radius; /* a sample on a face may be rounded to either side */
        for (int axis = 0; axis < 3; axis++) {
            const double other = asu->centres[i / 2][axis];
            normal[axis] = asu->centres[0][axis] + (i % 2 == 0 ? -other : other);
            slack += STENCIL_REACH * fabs(normal[axis]);
        }
        slack += normal[1] * y + normal[2] * z;
        if (normal[0] > 0) {
            low = fmax(low, -slack / normal[0]);
        } else if (normal[0] < 0) {
            high = fmin(high, -slack / normal[0]);
        } else if (slack < 0) {
            return (pbi_asu_span){0};
        }
    }
    return low > high ? (pbi_asu_span){0}
                      : (pbi_asu_span){(int32_t)ceil(low), (int32_t)(floor(high) - ceil(low) + 1)};
}

static void row_place(const pbi_asu *asu, size_t row, double *y, double *z)
{
    const size_t plane = row / asu->rows_across;
    *y = (double)(row % asu->rows_across) - asu->reach;
    *z = (double)plane - asu->reach;
}

pb_status pbi_asu_plan(pbi_asu *asu, const pb_group *group, size_t side, pbi_bag *bag)
{
    *asu = (pbi_asu){.side = side,
                     .length = OVERSAMPLING * (double)side,
                     .radius = OVERSAMPLING * ((double)side / 2 - 1),
                     .order = (size_t)pb_group_order(group)};
    asu->reach = (int32_t)(asu->radius + STENCIL_REACH);
    asu->rows_across = 2 * (size_t)asu->reach + 1;
    const size_t n_rows = asu->rows_across * asu->rows_across;
    PBI_TAKE(bag, asu->rotations, asu->order);
    PBI_TAKE(bag, asu->centres, asu->order);
    PBI_TAKE(bag, asu->spans, n_rows);
    PBI_TAKE(bag, asu->origins, n_rows + 1) /* since a kernel reads four at once */;

    double frame[9];
    double centre[3];
    PBI_TRY(pb_group_rotations(group, *asu->rotations, 9 * asu->order));
    PBI_TRY(pb_group_frame(group, frame, 9));
    pbi_rotate_vector(frame, CENTRE, centre);
    for (size_t g = 0; g < asu->order; g++) {
        pbi_rotate_vector(asu->rotations[g], centre, asu->centres[g]);
    }
    for (size_t row = 0; row < n_rows; row++) {
        double y;
        double z;
        row_place(asu, row, &y, &z);
        asu->spans[row] = span_at(asu, y, z);
        asu->origins[row] = (int32_t)asu->n_nodes - asu->spans[row].first;
        asu->n_nodes += (size_t)asu->spans[row].count;
    }
    fit_taps(asu);
    return PB_OK;
}

static pb_status apply_gain(const pbi_asu *asu, float *map, pbi_bag *bag)
{
    const size_t side = asu->side;
    const size_t middle = side / 2;
    float *gains;
    PBI_TAKE(bag, gains, side);
    for (size_t i = 0; i < side; i++) {
        const double x = ((double)i - (double)middle) / asu->length;
        gains[i] = (float)exp(GAIN * x * x);
    }
    for (size_t row = 0; row < side * side; row++) {
        const float across = gains[row / side] * gains[row % side];
        for (size_t x = 0; x < side; x++) {
            map[row * side + x] *= across * gains[x];
        }
    }
    return PB_OK;
}

/*
 * The work between a map and the nodes. A rotated copy of the map has the transform U(Rᵀk). For a
 * row of nodes that starts at (x, y, z), those points lie on a line in the central slice with the
 * axes Rᵀ(1, 0, 0) and Rᵀ(x, y, z). So image/samples.h can interpolate them, as an image whose pose
 * has those axes. Rows of one length have the same frequencies in their slices, and go in one call.
 */
typedef struct transfer {
    const pbi_asu *asu;
    pbi_copies copies;
    pbi_nodes grid;
    size_t n_rows; /* that have the length in hand */
    size_t *rows;
    double (*poses)[2][4]; /* [row][turn] */
    double (*frequencies)[2];
    float *samples; /* [row][turn][x][re, im] */
    double *values; /* the same, of one row */
    double *mixed;  /* [map][x][re, im] */
} transfer;

static pb_status start(transfer *work, pbi_job *job, pbi_bag *bag)
{
    const pbi_asu *asu = work->asu;
    const size_t longest = asu->rows_across;
    size_t *by_length;
    PBI_TAKE(bag, by_length, longest + 1);
    size_t most_rows = 0;
    size_t most_nodes = 0;
    for (size_t row = 0; row < longest * longest; row++) {
        const size_t length = (size_t)asu->spans[row].count;
        by_length[length] += length > 0;
        most_rows = pbi_max(most_rows, by_length[length]);
        most_nodes = pbi_max(most_nodes, by_length[length] * length);
    }
    PBI_TAKE(bag, work->rows, most_rows);
    PBI_TAKE(bag, work->poses, most_rows * work->copies.n_turns);
    PBI_TAKE(bag, work->frequencies, longest);
    PBI_TAKE(bag, work->samples, 2 * most_nodes * work->copies.n_turns);
    PBI_TAKE(bag, work->values, 2 * longest * work->copies.n_turns);
    PBI_TAKE(bag, work->mixed, 2 * longest * work->copies.count);
    for (size_t i = 0; i < longest; i++) {
        work->frequencies[i][0] = (double)i / asu->length;
        work->frequencies[i][1] = 1 / asu->length;
    }
    /* Slicing sorts the samples, with a key and a place for each, and a start for each cell. */
    const size_t sorting =
        most_nodes * work->copies.n_turns * (sizeof(pbi_sample) + 3 * sizeof(uint32_t));
    PBI_TRY(pbi_job_hold(job, "Turning a map", bag->bytes + sorting));
    PBI_TRY(pbi_nodes_plan(asu->side, 1, job->options.threads, &work->grid));
    return pbi_nodes_allocate(&work->grid, job);
}

/* Lists the rows of this length, and gives their slices. */
static pbi_slices slices_of_length(transfer *work, size_t length)
{
    const pbi_asu *asu = work->asu;
    const size_t n_turns = work->copies.n_turns;
    work->n_rows = 0;
    for (size_t row = 0; row < asu->rows_across * asu->rows_across; row++) {
        if ((size_t)asu->spans[row].count != length) {
            continue;
        }
        const double x = asu->spans[row].first;
        double y;
        double z;
        row_place(asu, row, &y, &z);
        for (size_t t = 0; t < n_turns; t++) {
            const double *turn = work->copies.turns + 9 * t;
            double(*pose)[4] = work->poses[work->n_rows * n_turns + t];
            for (int axis = 0; axis < 3; axis++) {
                pose[0][axis] = turn[axis];
                pose[1][axis] = x * turn[axis] + y * turn[3 + axis] + z * turn[6 + axis];
            }
        }
        work->rows[work->n_rows++] = row;
    }
    return (pbi_slices){
        work->n_rows * n_turns, (double *)work->poses, length, *work->frequencies, NULL,
        work->samples};
}

/* The index in `nodes` of the first map, at the first node of the row work->rows[listed]. */
static size_t row_offset(const transfer *work, size_t listed, size_t n_channels)
{
    const size_t row = work->rows[listed];
    const int32_t node = work->asu->origins[row] + work->asu->spans[row].first;
    return 2 * ((size_t)node * n_channels + work->copies.first);
}

/*
 * Mixes one row's samples of the rotated copies into the maps, and adds those to its nodes. `width`
 * is twice the row's length.
 */
static void mix_row(const transfer *work, size_t listed, size_t width, size_t n_channels,
                    float *nodes)
{
    const pbi_copies copies = work->copies;
    for (size_t i = 0; i < copies.n_turns * width; i++) {
        work->values[i] = work->samples[listed * copies.n_turns * width + i];
    }
    pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, copies.count, width, copies.n_turns, 1, copies.mix,
             copies.count, work->values, width, 0, work->mixed, width);
    float *to = nodes + row_offset(work, listed, n_channels);
    for (size_t i = 0; i < width; i += 2, to += 2 * n_channels) {
        for (size_t a = 0; a < copies.count; a++) {
            to[2 * a] += (float)work->mixed[a * width + i];
            to[2 * a + 1] += (float)work->mixed[a * width + i + 1];
        }
    }
}

/* The adjoint, which writes the samples. */
static void unmix_row(const transfer *work, size_t listed, size_t width, size_t n_channels,
                      const double *nodes)
{
    const pbi_copies copies = work->copies;
    const double *from = nodes + row_offset(work, listed, n_channels);
    for (size_t i = 0; i < width; i += 2, from += 2 * n_channels) {
        for (size_t a = 0; a < copies.count; a++) {
            work->mixed[a * width + i] = from[2 * a];
            work->mixed[a * width + i + 1] = from[2 * a + 1];
        }
    }
    pbi_gemm(PBI_AS_IS, PBI_AS_IS, copies.n_turns, width, copies.count, 1, copies.mix, copies.count,
             work->mixed, width, 0, work->values, width);
    for (size_t i = 0; i < copies.n_turns * width; i++) {
        work->samples[listed * copies.n_turns * width + i] = (float)work->values[i];
    }
}

static pb_status add_map(transfer *work, float *map, size_t n_channels, float *nodes, pbi_job job,
                         pbi_bag *bag)
{
    PBI_TRY(apply_gain(work->asu, map, bag));
    PBI_TRY(start(work, &job, bag));
    PBI_TRY(pbi_nodes_from_maps(&work->grid, map, &job));
    for (size_t length = 1; length <= work->asu->rows_across; length++) {
        const pbi_slices slices = slices_of_length(work, length);
        PBI_TRY(pbi_run_slices(&work->grid, &slices, false));
        for (size_t listed = 0; listed < work->n_rows; listed++) {
            mix_row(work, listed, 2 * length, n_channels, nodes);
        }
    }
    return PB_OK;
}

static pb_status to_map(transfer *work, float *map, size_t n_channels, const double *nodes,
                        pbi_job job, pbi_bag *bag)
{
    PBI_TRY(start(work, &job, bag));
    for (size_t length = 1; length <= work->asu->rows_across; length++) {
        const pbi_slices slices = slices_of_length(work, length);
        for (size_t listed = 0; listed < work->n_rows; listed++) {
            unmix_row(work, listed, 2 * length, n_channels, nodes);
        }
        PBI_TRY(pbi_run_slices(&work->grid, &slices, true));
    }
    PBI_TRY(pbi_nodes_to_maps(&work->grid, map, &job));
    return apply_gain(work->asu, map, bag);
}

pb_status pbi_asu_add_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                          float *nodes, const pb_options *options)
{
    pbi_bag bag = {0};
    transfer work = {.asu = asu, .copies = copies};
    const pb_status status =
        add_map(&work, map, n_channels, nodes, pbi_job_start(options, 1), &bag);
    pbi_free(work.grid.values);
    return pbi_bag_finish(&bag, status);
}

pb_status pbi_asu_to_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                         const double *nodes, const pb_options *options)
{
    pbi_bag bag = {0};
    transfer work = {.asu = asu, .copies = copies};
    const pb_status status = to_map(&work, map, n_channels, nodes, pbi_job_start(options, 1), &bag);
    pbi_free(work.grid.values);
    return pbi_bag_finish(&bag, status);
}
