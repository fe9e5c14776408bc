/* Building a basis, beside a dgemm of the BLAS that is loaded. Usage: bench_build [GROUP] */
#include "base/linalg.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct workload {
    int min_degree;
    int max_degree;
    int irrep;
    size_t side; /* of the peer's matrices */
    int rounds;
    pb_group *group;
    double *matrices;
} workload;

static void build(void *context)
{
    const workload *work = context;
    pb_basis *basis = NULL;
    require(
        pb_basis_new(work->group, work->min_degree, work->max_degree, work->irrep, NULL, &basis));
    pb_basis_free(basis);
}

static void multiply(void *context)
{
    const workload *work = context;
    const size_t n = work->side;
    pbi_gemm(PBI_AS_IS, PBI_AS_IS, n, n, n, 1, work->matrices, n, work->matrices + n * n, n, 0,
             work->matrices + 2 * n * n, n);
}

static void compare(const char *name, workload work)
{
    uint64_t seed = 1;
    work.group = new_group(name);
    work.matrices = new_normals(&seed, 3 * work.side * work.side);
    contender both[] = {{.run = build, .context = &work}, {.run = multiply, .context = &work}};
    race(both, 2, work.rounds);

    size_t bytes = 0;
    require(pb_basis_bytes(work.group, work.min_degree, work.max_degree, work.irrep, NULL, &bytes));
    char label[96];
    char peer[32];
    snprintf(label, sizeof label, "build %s, %d–%d%s (%.1f MB)", name, work.min_degree,
             work.max_degree, work.irrep == 0 ? ", invariants" : "", 1e-6 * (double)bytes);
    snprintf(peer, sizeof peer, "dgemm %zu×%zu", work.side, work.side);
    print_row(label, both[0].seconds, peer, both[1].seconds, 1, "");
    pb_group_free(work.group);
    free(work.matrices);
}

int main(int argc, char **argv)
{
    const workload cases[] = {
        {.max_degree = 100, .irrep = PB_ALL_IRREPS, .side = 500, .rounds = 20},
        {.min_degree = 1000, .max_degree = 1000, .irrep = PB_ALL_IRREPS, .side = 1000, .rounds = 5},
        {.max_degree = 1000, .irrep = PB_ALL_IRREPS, .side = 1000, .rounds = 2},
        {.max_degree = 1000, .irrep = 0, .side = 1000, .rounds = 3},
    };
    print_header();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        compare(argc > 1 ? argv[1] : "I", cases[i]);
    }
    return 0;
}
