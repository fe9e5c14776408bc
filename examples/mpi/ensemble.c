/* Divides particles among MPI ranks, merges their statistics, and checks the result. */
#include <polybasis.h>

#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PARTICLES = 1001,
    MAX_DEGREE = 6,
    BASIS_SIZE = (MAX_DEGREE + 1) * (MAX_DEGREE + 1),
    N_THETA = MAX_DEGREE + 1,
    N_PHI = 2 * MAX_DEGREE + 2,
    NODES = N_THETA * N_PHI
};

static const double probe[3] = {2, 3, 6};

/* A rank that only exited would leave the others waiting. */
static void expect(bool holds, const char *message)
{
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
        exit(EXIT_FAILURE);
    }
}

static void require(pb_status status)
{
    expect(status == PB_OK, pb_last_error());
}

static double *allocate(size_t count)
{
    double *numbers = calloc(count, sizeof *numbers);
    expect(numbers != NULL, "There is no memory left.");
    return numbers;
}

/* Particle p is a (u.x)^2, with u on a spiral. Since a rises with p, the ranks' means differ. */
static void simulate(int particle, const double *nodes, double *values)
{
    const double amplitude = (double)particle / (PARTICLES - 1);
    const double u[3] = {sin(amplitude) * cos(particle), sin(amplitude) * sin(particle),
                         cos(amplitude)};
    for (int node = 0; node < NODES; node++) {
        const double *x = nodes + 3 * node;
        values[node] = amplitude * pow(u[0] * x[0] + u[1] * x[1] + u[2] * x[2], 2);
    }
}

static pb_stats *accumulate(const pb_basis *basis, int first, int end)
{
    pb_grid *grid = NULL;
    pb_stats *stats = NULL;
    double nodes[3 * NODES];
    require(pb_grid_new(basis, N_THETA, N_PHI, NULL, &grid));
    require(pb_grid_points(grid, nodes, 3 * NODES));
    require(pb_stats_new(basis, 1, NULL, &stats));
    for (int particle = first; particle < end; particle++) {
        double values[NODES];
        double coeffs[BASIS_SIZE];
        simulate(particle, nodes, values);
        require(pb_grid_analyze(grid, 1, values, coeffs, BASIS_SIZE));
        require(pb_stats_add(stats, 1, coeffs));
    }
    pb_grid_free(grid);
    return stats;
}

/* Merges along a binary tree into rank 0. States are not sums, so MPI_SUM would be wrong. */
static void merge(pb_stats *stats, int rank, int ranks)
{
    const size_t size = pb_stats_export_size(stats);
    double *state = allocate(size);
    for (int step = 1; step < ranks; step *= 2) {
        if (rank & step) {
            require(pb_stats_export(stats, state, size));
            MPI_Send(state, (int)size, MPI_DOUBLE, rank - step, 0, MPI_COMM_WORLD);
            break;
        }
        if (rank + step < ranks) {
            MPI_Recv(state, (int)size, MPI_DOUBLE, rank + step, 0, MPI_COMM_WORLD,
                     MPI_STATUS_IGNORE);
            require(pb_stats_import(stats, state, size));
        }
    }
    free(state);
}

static double largest_difference(const double *a, const double *b, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        expect(isfinite(a[i] - b[i]), "A result is not finite.");
        largest = fmax(largest, fabs(a[i] - b[i]));
    }
    return largest;
}

static void check_against_one_rank(const pb_basis *basis, const pb_stats *merged, int ranks)
{
    pb_stats *alone = accumulate(basis, 0, PARTICLES);
    double means[2][BASIS_SIZE];
    require(pb_stats_mean(merged, means[0], BASIS_SIZE));
    require(pb_stats_mean(alone, means[1], BASIS_SIZE));
    double difference = largest_difference(means[0], means[1], BASIS_SIZE);
    for (int irrep = 0; irrep < pb_irrep_count(pb_basis_group(basis)); irrep++) {
        const size_t side = pb_stats_block_size(merged, irrep);
        const size_t size = side * side;
        double *blocks = allocate(2 * size);
        require(pb_stats_covariance(merged, irrep, blocks, NULL, size));
        require(pb_stats_covariance(alone, irrep, blocks + size, NULL, size));
        difference = fmax(difference, largest_difference(blocks, blocks + size, size));
        free(blocks);
    }
    pb_stats_free(alone);

    printf("%zu particles on %d ranks differ from one rank's result by %.1e.\n",
           pb_stats_count(merged), ranks, difference);
    expect(pb_stats_count(merged) == PARTICLES && difference < 1e-14,
           "The merged result is wrong.");
}

/* Up to degree 5 a mean over I is the mean over the sphere: 1/3 for (u.x)^2, 1/5 for (u.x)^4. */
static void check_variance(const pb_stats *stats)
{
    const double mean_amplitude = 0.5;
    const double mean_square = (2.0 * PARTICLES - 1) / (6.0 * (PARTICLES - 1));
    double variance = 0;
    require(pb_stats_variance(stats, 1, probe, &variance, 1));
    expect(fabs(variance - (mean_square / 5 - pow(mean_amplitude / 3, 2))) < 1e-14,
           "The variance is wrong.");
}

static void check_value(const pb_basis *basis)
{
    double values[BASIS_SIZE];
    size_t invariant = 0;
    require(pb_eval(basis, 1, probe, values, BASIS_SIZE));
    require(pb_basis_index(basis, 6, 0, 0, 0, &invariant));
    expect(fabs(values[invariant] + 0.253737337508) < 1e-11, "The invariant of degree 6 is wrong.");
}

/* A particle that is refused changes nothing, so a rank can report it and go on. */
static void check_bad_particle(pb_stats *stats)
{
    const double coeffs[BASIS_SIZE] = {NAN};
    expect(pb_stats_add(stats, 1, coeffs) == PB_ERROR_NOT_FINITE, "NaN was accepted.");
    printf("Refused, as it should be: %s\n", pb_last_error());
}

int main(int argc, char **argv)
{
    int rank = 0;
    int ranks = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    /* Every machine builds the same basis, so it is never sent. */
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    require(pb_group_new("I", &group));
    require(pb_basis_new(group, 0, MAX_DEGREE, PB_ALL_IRREPS, NULL, &basis));
    check_value(basis);

    pb_stats *stats = accumulate(basis, rank * PARTICLES / ranks, (rank + 1) * PARTICLES / ranks);
    merge(stats, rank, ranks);
    if (rank == 0) {
        check_bad_particle(stats);
        check_against_one_rank(basis, stats, ranks);
        check_variance(stats);
        puts("All checks passed.");
    }

    pb_stats_free(stats);
    pb_basis_free(basis);
    pb_group_free(group);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
