#include "ledger.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    GUARD_BYTES = 128,
    UNWRITTEN = 0xff /* as a float or a double it is NaN */
};

static const size_t element_sizes[] = {1, sizeof(int), sizeof(size_t), sizeof(float),
                                       sizeof(double)};

size_t draw(trial *t, size_t count)
{
    return (size_t)(random_bits(&t->random) % count);
}

size_t draw_spoiling(trial *t, size_t count)
{
    return (size_t)(random_bits(&t->spoiling) % count);
}

void break_rule(trial *t, const char *rule)
{
    if (t->outcome.broken_rule == NULL) {
        t->outcome.broken_rule = rule;
    }
}

static void *resized(void *memory, size_t bytes)
{
    void *moved = realloc(memory, bytes > 0 ? bytes : 1);
    if (moved == NULL) {
        abort();
    }
    return moved;
}

void add_result(trial *t, double value)
{
    outcome *got = &t->outcome;
    if ((got->n_results & (got->n_results - 1)) == 0) {
        got->results = resized(got->results, (2 * got->n_results + 1) * sizeof value);
    }
    got->results[got->n_results++] = value;
}

static void *lend(trial *t, element type, const void *values, size_t count, bool is_output)
{
    if (t->n_loans == MAX_LOANS) {
        abort();
    }
    const size_t guard = is_output ? GUARD_BYTES : 0;
    const size_t bytes = count * element_sizes[type];
    loan *lent = &t->loans[t->n_loans++];
    *lent = (loan){.type = type, .count = count, .is_output = is_output};
    lent->offset = guard + draw(t, 16) * element_sizes[type];
    lent->block_bytes = lent->offset + bytes + guard;
    lent->block = memset(resized(NULL, lent->block_bytes), UNWRITTEN, lent->block_bytes);
    if (values != NULL) {
        memcpy(lent->block + lent->offset, values, bytes);
    }
    lent->before = memcpy(resized(NULL, lent->block_bytes), lent->block, lent->block_bytes);
    return count == 0 && draw(t, 2) == 0 ? NULL : lent->block + lent->offset;
}

void *lend_input(trial *t, element type, const void *values, size_t count)
{
    return lend(t, type, values, count, false);
}

void *lend_output(trial *t, element type, size_t count)
{
    return lend(t, type, NULL, count, true);
}

double *lend_in_place(trial *t, const double *values, size_t count)
{
    return lend(t, DOUBLES, values, count, true);
}

/* The trial's own address stands for a handle that was never written. */
handle_slot *lend_slot(trial *t, const handle_kind *kind)
{
    t->kind = kind;
    t->handle.any = t;
    return &t->handle;
}

void lend_handle(trial *t, const handle_kind *kind, void *handle)
{
    t->kind = kind;
    t->handle.any = handle;
    kind->describe(t, handle);
    t->n_described = t->outcome.n_results;
}

/* An entry that was not written reads as NaN. No trial has -1 as a true result. */
static double entry_of(const loan *lent, size_t i)
{
    const void *array = lent->block + lent->offset;
    switch (lent->type) {
    case INTS:
        return ((const int *)array)[i] == -1 ? NAN : (double)((const int *)array)[i];
    case SIZES:
        return ((const size_t *)array)[i] == SIZE_MAX ? NAN : (double)((const size_t *)array)[i];
    case FLOATS:
        return ((const float *)array)[i];
    default:
        return ((const double *)array)[i];
    }
}

static void settle_array(trial *t, loan *lent)
{
    const bool written = lent->is_output && t->outcome.status == PB_OK;
    if (written) {
        for (size_t i = 0; i < lent->count; i++) {
            add_result(t, entry_of(lent, i));
        }
        memcpy(lent->before + lent->offset, lent->block + lent->offset,
               lent->count * element_sizes[lent->type]);
    }
    if (memcmp(lent->block, lent->before, lent->block_bytes) != 0) {
        break_rule(t, written           ? "it wrote out of bounds"
                      : lent->is_output ? "it failed, but changed an output"
                                        : "it changed an input");
    }
    free(lent->block);
    free(lent->before);
}

static void settle_handle(trial *t)
{
    outcome *got = &t->outcome;
    if (t->handle.any == t) {
        if (got->status == PB_OK) {
            break_rule(t, "it succeeded without a handle");
        }
        return;
    }
    if (got->status != PB_OK && t->n_described == 0) {
        break_rule(t, "it failed, but wrote the handle");
        return;
    }
    t->kind->describe(t, t->handle.any);
    if (got->status != PB_OK &&
        (got->n_results != 2 * t->n_described || memcmp(got->results, got->results + t->n_described,
                                                        t->n_described * sizeof(double)) != 0)) {
        break_rule(t, "it failed, but changed its handle");
    }
    t->kind->release(t->handle.any);
}

void settle_loans(trial *t)
{
    if (t->kind != NULL) {
        settle_handle(t);
    }
    for (int i = 0; i < t->n_loans; i++) {
        settle_array(t, &t->loans[i]);
    }
}
