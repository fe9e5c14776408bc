/* What acts on each irrep apart, in linear time: group elements, power and projection. */
#include "base/check.h"
#include "base/parallel.h"
#include "expansion/runs.h"

#include <string.h>

enum {
    CHUNK_SETS = 16 /* share one walk over the runs */
};

typedef struct pass {
    const pb_basis *basis;
    size_t n_sets;
    const double *coeffs;
    double *out;
    size_t out_size;
    bool clears_out; /* for an output that the runs do not cover */
    /* Takes one run of one set, and that set's whole output. */
    void (*act)(const struct pass *self, const pbi_run *run, const double *in, double *out);
    int kept_irrep;
    double (*matrices)[PBI_MAX_DIM * PBI_MAX_DIM]; /* Γ of each irrep */
} pass;

static void run_chunk(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const pass *self = context;
    const pb_basis *basis = self->basis;
    const size_t first = task * CHUNK_SETS;
    const size_t end = pbi_min(first + CHUNK_SETS, self->n_sets);
    if (self->clears_out) {
        memset(self->out + first * self->out_size, 0,
               (end - first) * self->out_size * sizeof(double));
    }
    for (pbi_run run = pbi_runs_begin(basis); pbi_runs_next(basis, &run);) {
        for (size_t set = first; set < end; set++) {
            self->act(self, &run, self->coeffs + set * basis->size + run.start,
                      self->out + set * self->out_size);
        }
    }
}

static pb_status check_pass(const pass *self, size_t out_len)
{
    PBI_TRY(pbi_check_output("out", self->out, out_len, pbi_mul(self->n_sets, self->out_size)));
    return pbi_check_input("coeffs", "set", self->coeffs, self->n_sets, self->basis->size);
}

static pb_status run_pass(pass *self)
{
    const double operations = (double)self->n_sets * (double)self->basis->size * PBI_MAX_DIM;
    return pbi_loop_run(&(pbi_loop){
        .n_tasks = self->out_size == 0 ? 0 : pbi_ceil_div(self->n_sets, CHUNK_SETS),
        .threads = pbi_threads_worth(self->basis->threads, operations),
        .run = run_chunk,
        .context = self,
    });
}

/* out = Γ in, copy by copy; the two may be the same. */
static inline void multiply_copies(size_t dim, const double *restrict matrix, size_t length,
                                   const double *in, double *out)
{
    for (size_t at = 0; at < length; at += dim) {
        double copy[PBI_MAX_DIM];
        for (size_t j = 0; j < dim; j++) {
            copy[j] = in[at + j];
        }
        for (size_t i = 0; i < dim; i++) {
            double sum = matrix[i * dim] * copy[0];
            for (size_t j = 1; j < dim; j++) {
                sum += matrix[i * dim + j] * copy[j];
            }
            out[at + i] = sum;
        }
    }
}

static void act_by_element(const pass *self, const pbi_run *run, const double *in, double *out)
{
    /* The compiler unrolls a copy of the loop for each dimension. */
#pragma GCC unroll 5
    for (size_t dim = 1; dim <= PBI_MAX_DIM; dim++) {
        if (dim == run->dim) {
            multiply_copies(dim, self->matrices[run->irrep], run->length, in, out + run->start);
        }
    }
}

pb_status pb_rotate_by_element(const pb_basis *basis, int element, size_t n_sets,
                               const double *coeffs, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    const pb_group *group = basis->group;
    if (element < 0 || element >= group->order) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The element is %d, but those of %s are 0 to %d.",
                        element, group->symbol, group->order - 1);
    }
    pass self = {basis, n_sets, coeffs, out, basis->size, .act = act_by_element};
    PBI_TRY(check_pass(&self, out_len));
    self.matrices = pbi_alloc((size_t)group->n_irreps, sizeof *self.matrices);
    if (self.matrices == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    for (int irrep = pbi_basis_first_irrep(basis); irrep < pbi_basis_end_irrep(basis); irrep++) {
        pbi_irrep_matrix(group, irrep, element, self.matrices[irrep]);
    }
    const pb_status status = run_pass(&self);
    pbi_free(self.matrices);
    return status;
}

static void sum_squares(const pass *self, const pbi_run *run, const double *in, double *out)
{
    double sum = 0;
    for (size_t i = 0; i < run->length; i++) {
        sum += in[i] * in[i];
    }
    out[(run->degree - self->basis->min_degree) * self->basis->group->n_irreps + run->irrep] = sum;
}

pb_status pb_power(const pb_basis *basis, size_t n_sets, const double *coeffs, double *out,
                   size_t out_len)
{
    PBI_REQUIRE(basis);
    const size_t n_degrees = (size_t)(basis->max_degree - basis->min_degree) + 1;
    const size_t out_size = n_degrees * (size_t)basis->group->n_irreps;
    pass self = {basis, n_sets, coeffs, out, out_size, .clears_out = true, .act = sum_squares};
    PBI_TRY(check_pass(&self, out_len));
    return run_pass(&self);
}

static void keep_or_zero(const pass *self, const pbi_run *run, const double *in, double *out)
{
    if (run->irrep == self->kept_irrep) {
        memmove(out + run->start, in, run->length * sizeof *out);
    } else {
        memset(out + run->start, 0, run->length * sizeof *out);
    }
}

pb_status pb_project(const pb_basis *basis, int irrep, size_t n_sets, const double *coeffs,
                     double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_irrep(basis->group, irrep));
    pass self = {basis, n_sets, coeffs, out, basis->size, .act = keep_or_zero, .kept_irrep = irrep};
    PBI_TRY(check_pass(&self, out_len));
    return run_pass(&self);
}
