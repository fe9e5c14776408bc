/* Reads, rotates and writes sets of coefficients, in bands of degrees that threads share. */
#include "expansion/transfer.h"

#include "base/error.h"
#include "base/sizes.h"

enum {
    USUAL_BATCH = 64,
    THREAD_BYTES = 1 << 20, /* of a chunk; less work would not repay waking a thread */
    CHUNK_BYTES = 256 << 20
};

void pbi_read_coeffs(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                     size_t first_set)
{
    /* An empty basis may come with NULL arrays, to which not even 0 may be added. */
    const size_t size = transfer->basis->size;
    pbi_columns_load(columns, degree,
                     size > 0 ? (const double *)transfer->in + first_set * size : NULL);
}

void pbi_write_coeffs(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                      size_t first_set)
{
    pbi_columns_store(columns, degree, (double *)transfer->out + first_set * transfer->basis->size);
}

pbi_chunks pbi_plan_chunks(size_t n_sets, size_t set_bytes, size_t usual_batch, int threads)
{
    const size_t affordable = pbi_max(CHUNK_BYTES / set_bytes, 1);
    size_t batch = pbi_min(pbi_min(usual_batch, affordable), n_sets);
    /* Two sets would fill too few lanes of their columns. */
    batch = batch <= 2 ? 1 : batch;
    const size_t wanted = (size_t)threads * pbi_max(THREAD_BYTES / set_bytes / batch, 1);
    return (pbi_chunks){batch, pbi_min(pbi_min(wanted, affordable / batch) * batch, n_sets)};
}

/* The degrees of a task. They share the phases of a rotation, but a task must stay brief. */
static int band_degrees(const pb_basis *basis)
{
    return basis->max_degree <= 1024 ? 8 : 1;
}

static size_t band_count(const pb_basis *basis)
{
    return (size_t)(basis->max_degree / band_degrees(basis)) + 1;
}

static void run_band(void *context, size_t task, void *scratch)
{
    const pbi_transfer *transfer = context;
    const pb_basis *basis = transfer->basis;
    const size_t first_set = task / band_count(basis) * transfer->batch_sets;
    /* The highest degrees cost most and go first, so that the threads finish together. */
    const int top = basis->max_degree - (int)(task % band_count(basis)) * band_degrees(basis);

    pbi_columns columns;
    pbi_columns_reserve(&columns, &(pbi_arena){.base = scratch}, basis,
                        pbi_min(transfer->batch_sets, transfer->n_sets - first_set),
                        transfer->rotates);
    pbi_columns_set_rotation(&columns, transfer->rotation, top);
    /* Within a band they ascend, as the blocks do in memory. */
    const int bottom = top < band_degrees(basis) ? 0 : top + 1 - band_degrees(basis);
    for (int degree = bottom; degree <= top; degree++) {
        transfer->read(transfer, &columns, degree, first_set);
        pbi_columns_rotate(&columns, degree);
        transfer->write(transfer, &columns, degree, first_set);
    }
}

size_t pbi_transfer_scratch(const pbi_transfer *transfer)
{
    /* The last batch may be a single set, which has work space of its own. */
    pbi_arena arenas[2] = {0};
    pbi_columns columns;
    pbi_columns_reserve(&columns, &arenas[0], transfer->basis, 1, transfer->rotates);
    pbi_columns_reserve(&columns, &arenas[1], transfer->basis, transfer->batch_sets,
                        transfer->rotates);
    return pbi_max(arenas[0].used, arenas[1].used);
}

pb_status pbi_transfer_on(pbi_team *team, const pbi_transfer *transfer)
{
    const size_t n_batches = pbi_ceil_div(transfer->n_sets, transfer->batch_sets);
    return pbi_team_run(team, n_batches * band_count(transfer->basis), run_band, (void *)transfer);
}

pb_status pbi_transfer_run(pbi_transfer transfer)
{
    const pb_basis *basis = transfer.basis;
    if (transfer.n_sets == 0 || (transfer.write == pbi_write_coeffs && basis->size == 0)) {
        return PB_OK;
    }
    transfer.batch_sets = pbi_plan_chunks(transfer.n_sets, 1, USUAL_BATCH, 1).batch_sets;
    const double operations = (double)transfer.n_sets * (double)basis->size * basis->max_degree;
    pbi_team *team = NULL;
    PBI_TRY(pbi_team_start(pbi_threads_worth(basis->threads, operations),
                           pbi_transfer_scratch(&transfer), &team));
    const pb_status status = pbi_transfer_on(team, &transfer);
    pbi_team_stop(team);
    return status;
}
