/* Version, errors and options. */
#include "arguments.h"

LISTED(pb_version, answer_text(t, pb_version()));
LISTED(pb_last_error, answer_text(t, pb_last_error()));

/* Options show themselves in the work space that they plan. */
static void describe_options(trial *t, const void *options)
{
    size_t bytes = 0;
    expect_ok(t, pb_basis_bytes(t->scene->group, 0, 9, PB_ALL_IRREPS, options, &bytes));
    add_result(t, (double)bytes);
}
HANDLE_KIND(options);

static pb_options *options_to_change(trial *t)
{
    pb_options *options = NULL;
    ASIDE(expect_ok(t, pb_options_new(&options)); lend_handle(t, &options_kind, options));
    return required(t, options);
}

CALL(pb_options_new, NEW(options, &options_kind));
FREES_NULL(pb_options_free);
CALL(pb_options_set_threads, options_to_change(t), ranged(t, (int)t->n_sets, 0, 1024));
CALL(pb_options_set_memory_cap, options_to_change(t), (size_t)random_bits(&t->random));
LISTED(pb_available_processors, answer(t, pb_available_processors(), 0));
LISTED(pb_available_memory, answer(t, (double)pb_available_memory(), 0));
CALL(pb_options_set_progress, options_to_change(t), NULL, t);
LISTED(pb_set_cancel_flag, (pb_set_cancel_flag(NULL), PB_OK));
