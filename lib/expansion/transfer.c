#include "expansion/transfer.h"

#include "base/parallel.h"
#include "base/sizes.h"

/* A task is a band of degrees for a chunk of sets, whatever the number of threads. */
enum {
    CHUNK_SETS = 64,
    BAND_DEGREES = 8
};

static size_t band_count(const pb_basis *basis)
{
    return (size_t)basis->max_degree / BAND_DEGREES + 1;
}

static void run_band(void *context, size_t task, void *scratch)
{
    const pbi_transfer *transfer = context;
    const size_t n_bands = band_count(transfer->basis);
    const size_t first_set = task / n_bands * CHUNK_SETS;
    /* The dear degrees go first, so that the threads finish together. */
    const int top = transfer->basis->max_degree - (int)(task % n_bands) * BAND_DEGREES;

    pbi_columns columns;
    pbi_columns_reserve(&columns, &(pbi_arena){.base = scratch}, transfer->basis,
                        pbi_min(CHUNK_SETS, transfer->n_sets - first_set), transfer->turns);
    pbi_columns_aim(&columns, transfer->rotation, top);
    /* An empty basis may come with NULL arrays, to which not even 0 may be added. */
    const double *in = transfer->in_size > 0 ? transfer->in + first_set * transfer->in_size : NULL;
    double *out = transfer->out + first_set * transfer->out_size;
    for (int degree = top; degree >= 0 && degree > top - BAND_DEGREES; degree--) {
        transfer->read(&columns, degree, in);
        pbi_columns_turn(&columns, degree);
        transfer->write(&columns, degree, out);
    }
}

pb_status pbi_transfer_run(const pbi_transfer *transfer)
{
    const pb_basis *basis = transfer->basis;
    if (transfer->n_sets == 0 || transfer->out_size == 0) {
        return PB_OK;
    }
    pbi_arena arena = {0};
    pbi_columns largest;
    pbi_columns_reserve(&largest, &arena, basis, pbi_min(CHUNK_SETS, transfer->n_sets),
                        transfer->turns);
    const double operations = (double)transfer->n_sets * (double)basis->size * basis->max_degree;
    const pbi_loop loop = {
        .n_tasks = pbi_ceil_div(transfer->n_sets, CHUNK_SETS) * band_count(basis),
        .threads = pbi_threads_worth(basis->threads, operations),
        .scratch_bytes = arena.used,
        .run = run_band,
        .context = (void *)transfer,
    };
    return pbi_loop_run(&loop);
}
