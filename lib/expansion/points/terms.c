#include "expansion/points/terms.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "expansion/transpose.h"
#include "project/blocks.h"

#include <string.h>

enum {
    BAND = 8 /* the degrees of a task, so that threads seldom share a cache line */
};

typedef struct conversion {
    const pbi_terms *terms;
    const double *from_coeffs; /* one of the two */
    double *to_coeffs;
} conversion;

static size_t terms_of_order(const pb_basis *basis, int m)
{
    return pbi_has_order(basis, m) ? pbi_order_length(basis, m) : 0;
}

size_t pbi_count_terms(const pb_basis *basis)
{
    size_t count = 0;
    for (int m = 0; m <= basis->max_degree; m++) {
        count += terms_of_order(basis, m);
    }
    return count;
}

static void reserve(pbi_terms *terms, pbi_arena *arena, size_t n_copies)
{
    terms->starts = pbi_arena_take(arena, (size_t)terms->basis->max_degree + 1, sizeof(size_t));
    terms->values =
        pbi_arena_take(arena, pbi_mul3(n_copies, terms->per_set, terms->n_sets), sizeof(double));
}

pb_status pbi_terms_new(const pb_basis *basis, size_t n_sets, size_t n_copies, pbi_terms *terms)
{
    *terms = (pbi_terms){.basis = basis, .n_sets = n_sets, .per_set = pbi_count_terms(basis)};
    pbi_arena arena = {0};
    reserve(terms, &arena, n_copies);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(terms, &arena, n_copies);
    size_t start = 0;
    for (int m = 0; m <= basis->max_degree; m++) {
        terms->starts[m] = start;
        start += terms_of_order(basis, m);
    }
    return PB_OK;
}

/* Copies one panel between the table and the columns of harmonics[2l+1][PBI_PANEL]. */
static void copy_panel(const pbi_terms *terms, int l, size_t first_set, double *columns,
                       bool to_table)
{
    const size_t width = pbi_min(PBI_PANEL, terms->n_sets - first_set);
    for (int m = 0; m <= l; m++) {
        const size_t length = terms_of_order(terms->basis, m);
        double *cosines = columns + (l + m) * PBI_PANEL;
        double *sines = columns + (l - m) * PBI_PANEL;
        for (size_t s = 0; s < width && length > 0; s++) {
            double *pair = terms->values + pbi_term_offset(terms, m, first_set, l) + s * length;
            if (to_table) {
                pair[PBI_COS] = cosines[s];
                pair[PBI_SIN] = m == 0 ? 0 : sines[s];
            } else {
                /* At order 0 they are one entry, which must end as the cosine's. */
                sines[s] = pair[PBI_SIN];
                cosines[s] = pair[PBI_COS];
            }
        }
    }
}

static void convert_degree(const conversion *job, int l, void *scratch)
{
    const pbi_terms *terms = job->terms;
    const pb_basis *basis = terms->basis;
    const size_t size = (size_t)basis->degrees[l].size;
    const size_t doubles = (2 * (size_t)l + 1) * PBI_PANEL;
    double *functions = scratch;
    double *harmonics = functions + doubles;
    memset(scratch, 0, 2 * doubles * sizeof(double));
    for (size_t first = 0; first < terms->n_sets; first += PBI_PANEL) {
        const size_t n_columns = pbi_min(PBI_PANEL, terms->n_sets - first);
        const size_t at = first * basis->size + basis->degrees[l].start;
        if (job->from_coeffs != NULL) {
            pbi_transpose_copy(basis->isa, n_columns, size, job->from_coeffs + at, basis->size,
                               functions, PBI_PANEL);
            pbi_blocks_to_harmonics(basis, l, PBI_PANEL, functions, harmonics);
        }
        copy_panel(terms, l, first, harmonics, job->from_coeffs != NULL);
        if (job->to_coeffs != NULL) {
            pbi_blocks_from_harmonics(basis, l, PBI_PANEL, harmonics, functions);
            pbi_transpose_copy(basis->isa, size, n_columns, functions, PBI_PANEL,
                               job->to_coeffs + at, basis->size);
        }
    }
}

/* The costly degrees go first, so that the threads finish together. */
static void convert_band(void *context, size_t task, void *scratch)
{
    const conversion *job = context;
    const int top = job->terms->basis->max_degree - (int)task * BAND;
    for (int l = top; l > top - BAND && l >= job->terms->basis->min_degree; l--) {
        convert_degree(job, l, scratch);
    }
}

static pb_status convert(conversion job)
{
    const pb_basis *basis = job.terms->basis;
    const double operations = (double)basis->size * basis->max_degree * (double)job.terms->n_sets;
    return pbi_loop_run(&(pbi_loop){
        .n_tasks = (size_t)(basis->max_degree - basis->min_degree) / BAND + 1,
        .threads = pbi_threads_worth(basis->threads, operations),
        .scratch_bytes = 2 * (2 * (size_t)basis->max_degree + 1) * PBI_PANEL * sizeof(double),
        .run = convert_band,
        .context = &job});
}

pb_status pbi_terms_from_coeffs(const pbi_terms *terms, const double *coeffs)
{
    return convert((conversion){.terms = terms, .from_coeffs = coeffs});
}

pb_status pbi_terms_to_coeffs(const pbi_terms *terms, double *coeffs)
{
    return convert((conversion){.terms = terms, .to_coeffs = coeffs});
}
