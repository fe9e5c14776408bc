#include "expansion/points/terms.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "project/blocks.h"

#include <string.h>

typedef struct conversion {
    const pbi_terms *terms;
    const double *from_coeffs; /* one of the two */
    double *to_coeffs;
} conversion;

static size_t terms_of_degree(const pb_basis *basis, int l)
{
    size_t count = 0;
    for (int f = 0; f < basis->n_families && basis->degrees[l].size > 0; f++) {
        count += 2 * (size_t)basis->degrees[l].n_orders[f];
    }
    return count;
}

size_t pbi_count_terms(const pb_basis *basis)
{
    size_t count = 0;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        count += terms_of_degree(basis, l);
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
    for (int l = 0; l <= basis->max_degree; l++) {
        terms->starts[l] = start;
        start += terms_of_degree(basis, l);
    }
    return PB_OK;
}

/* Copies one panel between the table and the columns of harmonics[2l+1][PBI_PANEL]. */
static void copy_panel(const pbi_terms *terms, int l, size_t first_set, double *columns,
                       bool to_table)
{
    const int width = pbi_set_panel_width(terms->n_sets, first_set);
    for (int f = 0; f < terms->basis->n_families; f++) {
        const pbi_order_family *family = &terms->basis->families[f];
        double *panel = terms->values + pbi_panel_offset(terms, l, f, first_set);
        for (int k = 0; k < terms->basis->degrees[l].n_orders[f]; k++, panel += 2 * width) {
            const int m = family->orders[k];
            double *cosines = columns + (l + m) * PBI_PANEL;
            double *sines = columns + (l - m) * PBI_PANEL;
            for (int s = 0; s < width; s++) {
                if (to_table) {
                    panel[s] = cosines[s];
                    panel[width + s] = m == 0 ? 0 : family->sine_sign[k] * sines[s];
                } else {
                    /* At order 0 they are one entry, and the cosine's is the last word. */
                    sines[s] = family->sine_sign[k] * panel[width + s];
                    cosines[s] = panel[s];
                }
            }
        }
    }
}

static void convert_degree(void *context, size_t task, void *scratch)
{
    const conversion *job = context;
    const pbi_terms *terms = job->terms;
    const pb_basis *basis = terms->basis;
    const int l = basis->min_degree + (int)task;
    const size_t size = (size_t)basis->degrees[l].size;
    const size_t doubles = (2 * (size_t)l + 1) * PBI_PANEL;
    double *functions = scratch;
    double *harmonics = functions + doubles;
    memset(scratch, 0, 2 * doubles * sizeof(double));
    for (size_t first = 0; first < terms->n_sets && size > 0; first += PBI_PANEL) {
        const size_t n_columns = pbi_min(PBI_PANEL, terms->n_sets - first);
        const size_t at = first * basis->size + basis->degrees[l].start;
        if (job->from_coeffs != NULL) {
            for (size_t s = 0; s < n_columns; s++) {
                for (size_t i = 0; i < size; i++) {
                    functions[i * PBI_PANEL + s] = job->from_coeffs[at + s * basis->size + i];
                }
            }
            pbi_blocks_to_harmonics(basis, l, PBI_PANEL, functions, harmonics);
        }
        copy_panel(terms, l, first, harmonics, job->from_coeffs != NULL);
        if (job->to_coeffs != NULL) {
            pbi_blocks_from_harmonics(basis, l, PBI_PANEL, harmonics, functions);
            for (size_t s = 0; s < n_columns; s++) {
                for (size_t i = 0; i < size; i++) {
                    job->to_coeffs[at + s * basis->size + i] = functions[i * PBI_PANEL + s];
                }
            }
        }
    }
}

static pb_status convert(conversion job)
{
    const pb_basis *basis = job.terms->basis;
    const double operations = (double)basis->size * basis->max_degree * (double)job.terms->n_sets;
    return pbi_loop_run(&(pbi_loop){.n_tasks = (size_t)(basis->max_degree - basis->min_degree) + 1,
                                    .threads = pbi_threads_worth(basis->threads, operations),
                                    .scratch_bytes = 2 * (2 * (size_t)basis->max_degree + 1) *
                                                     PBI_PANEL * sizeof(double),
                                    .run = convert_degree,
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
