/*
 * Lists a public function with a way to draw each argument. Each way gives a good value, unless the
 * plan spoils that argument: then it gives a bad one, and notes the statuses that are due.
 */
#ifndef TESTS_ARGUMENTS_H
#define TESTS_ARGUMENTS_H

#include "base/sizes.h"
#include "robustness/ledger.h"

#include <stdlib.h>

#define LISTED(function, status)                                                                   \
    static pb_status make_##function(trial *t)                                                     \
    {                                                                                              \
        (void)t;                                                                                   \
        return status;                                                                             \
    }                                                                                              \
    static call call_##function;                                                                   \
    __attribute__((constructor)) static void list_##function(void)                                 \
    {                                                                                              \
        call_##function.next = all_calls;                                                          \
        all_calls = &call_##function;                                                              \
    }                                                                                              \
    static call call_##function = {#function, make_##function, NULL}

/* In the arguments, `t` is the trial. */
#define CALL(function, ...) LISTED(function, function(__VA_ARGS__))
#define GETTER(function, bad, ...) LISTED(function, answer(t, (double)function(__VA_ARGS__), bad))
#define TEXT_GETTER(function, ...) LISTED(function, answer_text(t, function(__VA_ARGS__)))
#define FREES_NULL(function) LISTED(function, (function(NULL), PB_OK))

pb_status answer(trial *t, double value, double bad);
pb_status answer_text(trial *t, const char *text);

/* Counts an argument. If it is to be bad, these statuses become due. */
bool spoils(trial *t, uint32_t due);

/* Runs the library for an argument's sake, where no fault may strike. */
#define ASIDE(statement)                                                                           \
    do {                                                                                           \
        t->outcome.seen.in_call = false;                                                           \
        statement;                                                                                 \
        t->outcome.seen.in_call = true;                                                            \
    } while (0)

/* Breaks a rule unless the status is PB_OK. */
void expect_ok(trial *t, pb_status status);

/* A pointer that must not be NULL. */
void *required(trial *t, const void *pointer);
#define SCENE(handle) required(t, t->scene->handle)

/* The scene's threads, the plan's cap, and a callback that checks and cancels. Perhaps NULL. */
const pb_options *options_in(trial *t);

/* A value that must lie in [low, high]. If it does not, the call must fail. */
int ranged(trial *t, int value, int low, int high);
int index_in(trial *t, int count);
size_t position_in(trial *t, size_t count);

/* A number that must be finite and lie in [low, high]. */
double real_in(trial *t, double value, double low, double high);

/* The number of items, each of which takes `width` elements of some array. */
size_t count_in(trial *t, size_t count, size_t width);

/* Spoiled inputs are NULL, not finite, or finite and wild. Given values are freed. */
const double *given_in(trial *t, double *values, size_t count);
const double *optional_in(trial *t, double *values, size_t count);
const double *normals_in(trial *t, size_t count);
const double *optional_normals_in(trial *t, size_t count);
const double *points_in(trial *t);
const double *rotation_in(trial *t);

/* A rotation that keeps the span of the scene's basis. */
const double *closed_rotation_in(trial *t);

/* An exported state, and its length. A spoiled length cuts it short. */
const double *stored_in(trial *t, double *state, size_t length);
size_t stored_length_in(trial *t, size_t length);

/* A spoiled text is NULL, or has a byte changed. */
const char *bytes_in(trial *t, const char *text, size_t length);
const char *text_in(trial *t, const char *text);

void *array_out(trial *t, element type, size_t count);
void *optional_out(trial *t, element type, size_t count);
size_t capacity_in(trial *t, size_t count);

/* An input of [count] doubles, and an output that may be the same array. */
const double *operand_in(trial *t, size_t count);
double *operand_out(trial *t, size_t count);

/* Shorthands, some for two arguments. */
#define OUT(type, count) array_out(t, type, count), capacity_in(t, count)
#define WANTED_OUT(type, count)                                                                    \
    t->wants_all ? lend_output(t, type, count) : NULL, t->wants_all ? capacity_in(t, count) : 0
#define NEW(member, kind) required(t, &lend_slot(t, kind)->member)
#define POINTS count_in(t, t->n_points, 3), points_in(t)
#define SETS(width) count_in(t, t->n_sets, width), normals_in(t, pbi_mul(t->n_sets, width))
#define TRANSFORMED(width)                                                                         \
    count_in(t, t->n_sets, width), operand_in(t, pbi_mul(t->n_sets, width)),                       \
        operand_out(t, pbi_mul(t->n_sets, width)), capacity_in(t, pbi_mul(t->n_sets, width))

#define SIZE pb_basis_size(t->scene->basis)
#define N_IRREPS pb_irrep_count(t->scene->group)
#define N_COMPLEX_IRREPS pb_complex_irrep_count(t->scene->group)
#define N_DEGREES (t->scene->setting.max_degree - t->scene->setting.min_degree + 1)
#define ORDER pb_group_order(t->scene->group)
#define DIM pb_irrep_dim(t->scene->group, t->irrep)
#define COPIES pb_irrep_multiplicity(t->scene->group, t->irrep, t->degree)
#define SIDE (2 * (size_t)t->degree + 1)

#define DEGREE ranged(t, t->degree, t->scene->setting.min_degree, t->scene->setting.max_degree)
#define IRREP ranged(t, t->irrep, 0, N_IRREPS - 1)
#define IRREP_OR_ALL ranged(t, t->irrep_or_all, PB_ALL_IRREPS, N_IRREPS - 1)
#define COMPLEX_IRREP ranged(t, t->complex_irrep, 0, N_COMPLEX_IRREPS - 1)
#define HARMONICS (pb_harmonics) ranged(t, (int)t->harmonics, 0, 1)

/* The doubles in one coefficient on the trial's harmonics. */
#define PARTS ((size_t)(t->harmonics == PB_HARMONICS_COMPLEX ? 2 : 1))

/* Adds the `count` doubles that `fill` writes at `out` to the results. */
#define DESCRIBE(count, fill)                                                                      \
    do {                                                                                           \
        const size_t out_len = (count);                                                            \
        double *out = new_doubles(out_len);                                                        \
        expect_ok(t, fill);                                                                        \
        for (size_t i = 0; i < out_len; i++) {                                                     \
            add_result(t, out[i]);                                                                 \
        }                                                                                          \
        free(out);                                                                                 \
    } while (0)

/* Defines the handle_kind `name`_kind from describe_`name`(). */
#define HANDLE_KIND(name)                                                                          \
    static void release_##name(void *handle)                                                       \
    {                                                                                              \
        pb_##name##_free(handle);                                                                  \
    }                                                                                              \
    static const handle_kind name##_kind = {describe_##name, release_##name}

#endif
