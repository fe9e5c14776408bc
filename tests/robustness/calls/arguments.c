#include "arguments.h"

#include "base/error.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool spoils(trial *t, uint32_t due)
{
    const bool spoiled = (t->outcome.plan.spoiled >> t->outcome.n_arguments++ & 1) != 0;
    t->due |= spoiled ? due : 0;
    return spoiled;
}

/* A getter has no status and no message, so its refusal is turned into both. */
pb_status answer(trial *t, double value, double bad)
{
    add_result(t, value);
    return t->due != 0 && value == bad ? PBI_FAIL(PB_ERROR_ARGUMENT, "Refused.") : PB_OK;
}

pb_status answer_text(trial *t, const char *text)
{
    return answer(t, text == NULL ? -1 : (double)strlen(text), -1);
}

void expect_ok(trial *t, pb_status status)
{
    if (status != PB_OK) {
        break_rule(t, "a call on its behalf failed");
    }
}

void *required(trial *t, const void *pointer)
{
    return spoils(t, ONLY(PB_ERROR_ARGUMENT)) ? NULL : (void *)pointer;
}

static int follow_progress(double fraction, void *user_data)
{
    trial *t = user_data;
    const size_t cancelled_step = t->outcome.plan.cancelled_step;
    if (!pthread_equal(pthread_self(), t->caller)) {
        break_rule(t, "it reported progress from another thread");
    }
    if (!(fraction >= t->fraction && fraction <= 1)) {
        break_rule(t, "its progress must rise from 0 to 1");
    }
    if (cancelled_step > 0 && t->outcome.n_steps >= cancelled_step) {
        break_rule(t, "it reported progress after it was cancelled");
    }
    t->fraction = fraction;
    return ++t->outcome.n_steps == cancelled_step;
}

const pb_options *options_in(trial *t)
{
    if (t->outcome.plan.seed % 4 == 3) {
        return NULL;
    }
    ASIDE(expect_ok(t, pb_options_new(&t->options)));
    expect_ok(t, pb_options_set_threads(t->options, t->scene->threads));
    expect_ok(t, pb_options_set_progress(t->options, follow_progress, t));
    if (t->outcome.plan.memory_cap > 0) {
        expect_ok(t, pb_options_set_memory_cap(t->options, t->outcome.plan.memory_cap));
    }
    t->outcome.took_options = true;
    return t->options;
}

int ranged(trial *t, int value, int low, int high)
{
    const int outside[] = {low - 1, high + 1, INT_MIN, INT_MAX};
    t->due |= value < low || value > high ? ONLY(PB_ERROR_ARGUMENT) : 0;
    return spoils(t, ONLY(PB_ERROR_ARGUMENT)) ? outside[draw_spoiling(t, COUNT_OF(outside))]
                                              : value;
}

int index_in(trial *t, int count)
{
    return ranged(t, count > 0 ? (int)draw(t, (size_t)count) : 0, 0, count - 1);
}

size_t position_in(trial *t, size_t count)
{
    return (size_t)index_in(t, (int)count);
}

double real_in(trial *t, double value, double low, double high)
{
    const double outside[] = {
        nextafter(low, -INFINITY), nextafter(high, INFINITY), -DBL_MAX, DBL_MAX, NAN, INFINITY};
    return spoils(t, ONLY(PB_ERROR_ARGUMENT) | ONLY(PB_ERROR_NOT_FINITE))
               ? outside[draw_spoiling(t, COUNT_OF(outside))]
               : value;
}

/* Times a small factor, each of these wraps round to a small number. */
size_t count_in(trial *t, size_t count, size_t width)
{
    const size_t huge[] = {SIZE_MAX,         SIZE_MAX / 2 + 1, SIZE_MAX / 2 + 2, SIZE_MAX / 3 + 1,
                           SIZE_MAX / 4 + 1, SIZE_MAX / 8 + 1, SIZE_MAX / 9 + 1};
    return spoils(t, width > 0 ? ANY_FAILURE : ANY_STATUS) ? huge[draw_spoiling(t, COUNT_OF(huge))]
                                                           : count;
}

static double wild_number(trial *t)
{
    static const double edges[] = {0, -1, 0.5, 3, 1e10, 0x1p63, 0x1p64, 1e200, DBL_MAX, 0x1p-1074};
    return edges[draw_spoiling(t, COUNT_OF(edges))] * (draw_spoiling(t, 4) == 0 ? -1 : 1);
}

static void spoil_numbers(trial *t, double *values, size_t count)
{
    static const double not_finite[] = {NAN, INFINITY, -INFINITY};
    const size_t way = draw_spoiling(t, 4);
    if (way < 2) {
        t->due |= ONLY(PB_ERROR_NOT_FINITE);
        values[way == 0 ? count - 1 : draw_spoiling(t, count)] = not_finite[draw_spoiling(t, 3)];
        return;
    }
    t->due |= ANY_STATUS;
    for (size_t i = 0; i < (way == 2 ? 1 : count); i++) {
        values[draw_spoiling(t, count)] = wild_number(t);
    }
}

static const double *input(trial *t, double *values, size_t count, bool optional)
{
    bool missing = false;
    if (count > 0 && spoils(t, 0)) {
        missing = !optional && draw_spoiling(t, 4) == 0;
        if (missing) {
            t->due |= ONLY(PB_ERROR_ARGUMENT);
        } else {
            spoil_numbers(t, values, count);
        }
    }
    const double *lent = lend_input(t, DOUBLES, values, count);
    free(values);
    return missing ? NULL : lent;
}

const double *given_in(trial *t, double *values, size_t count)
{
    return input(t, values, count, false);
}

const double *optional_in(trial *t, double *values, size_t count)
{
    if (draw(t, 2) == 0) {
        free(values);
        return NULL;
    }
    return input(t, values, count, true);
}

const double *normals_in(trial *t, size_t count)
{
    return input(t, new_normals(&t->random, count), count, false);
}

const double *optional_normals_in(trial *t, size_t count)
{
    return optional_in(t, new_normals(&t->random, count), count);
}

/* Among ordinary points lie the zero vector, poles, their neighbours, and all lengths. */
const double *points_in(trial *t)
{
    double *xyz = new_normals(&t->random, 3 * t->n_points);
    for (double *x = xyz; x < xyz + 3 * t->n_points; x += 3) {
        const size_t kind = draw(t, 12);
        const double across = kind <= 1 ? 0 : kind == 2 ? ldexp(1, -(int)draw(t, 1000)) : 1;
        const int exponent = (int)draw(t, 1920) - 900;
        const double length = kind == 0 ? 0 : kind == 3 ? ldexp(1, exponent) : 1;
        x[0] *= across * length;
        x[1] *= across * length;
        x[2] *= length;
    }
    return input(t, xyz, 3 * t->n_points, false);
}

const double *rotation_in(trial *t)
{
    double *rotation = new_doubles(9);
    random_rotation(&t->random, rotation);
    return input(t, rotation, 9, false);
}

const double *closed_rotation_in(trial *t)
{
    if (t->scene->setting.irrep == PB_ALL_IRREPS && draw(t, 4) > 0) {
        return rotation_in(t);
    }
    const size_t order = (size_t)ORDER;
    double *rotations = new_doubles(9 * order);
    expect_ok(t, pb_group_rotations(t->scene->group, rotations, 9 * order));
    memmove(rotations, rotations + 9 * draw(t, order), 9 * sizeof *rotations);
    return input(t, rotations, 9, false);
}

static const char *text_input(trial *t, const char *text, size_t length, size_t n_bytes)
{
    char *copy = memcpy(new_doubles(n_bytes / sizeof(double) + 1), text, n_bytes);
    if (spoils(t, ANY_STATUS)) {
        copy[draw_spoiling(t, length)] = (char)draw_spoiling(t, 256);
    }
    const char *lent = lend_input(t, BYTES, copy, n_bytes);
    free(copy);
    return required(t, lent);
}

const char *bytes_in(trial *t, const char *text, size_t length)
{
    return text_input(t, text, length, length);
}

const char *text_in(trial *t, const char *text)
{
    return text_input(t, text, strlen(text), strlen(text) + 1);
}

void *array_out(trial *t, element type, size_t count)
{
    void *lent = lend_output(t, type, count);
    return count > 0 ? required(t, lent) : lent;
}

void *optional_out(trial *t, element type, size_t count)
{
    return draw(t, 3) == 0 ? NULL : lend_output(t, type, count);
}

/* Room to spare must stay unused. */
size_t capacity_in(trial *t, size_t count)
{
    const size_t roomy[] = {count, count, count + 1, SIZE_MAX};
    const size_t capacity = roomy[draw(t, COUNT_OF(roomy))];
    if (count > 0 && spoils(t, ONLY(PB_ERROR_SHORT_BUFFER))) {
        return draw_spoiling(t, 2) == 0 ? count - 1 : 0;
    }
    return capacity;
}

/* Either argument may be drawn first, and then it lends the array for both. */
static double *shared_operand(trial *t, size_t count)
{
    if (t->n_shared++ == 0) {
        double *values = new_normals(&t->random, count);
        t->shared = lend_in_place(t, values, count);
        free(values);
    }
    return t->shared;
}

const double *operand_in(trial *t, size_t count)
{
    return t->in_place ? shared_operand(t, count) : normals_in(t, count);
}

double *operand_out(trial *t, size_t count)
{
    return t->in_place ? shared_operand(t, count) : array_out(t, DOUBLES, count);
}

/* Damage to stored data may count as a fault of its format. */
const double *stored_in(trial *t, double *state, size_t length)
{
    const uint32_t due = t->due;
    const double *lent = given_in(t, state, length);
    t->due |= t->due != due ? ONLY(PB_ERROR_FORMAT) | ONLY(PB_ERROR_MISMATCH) : 0;
    return lent;
}

size_t stored_length_in(trial *t, size_t length)
{
    return spoils(t, ANY_FAILURE) ? draw_spoiling(t, length) : length;
}
