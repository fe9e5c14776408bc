/* Marked buffers, which show what a call wrote and what it left alone. */
#ifndef TESTS_OUTPUTS_H
#define TESTS_OUTPUTS_H

#include "support.h"

#include <stdbool.h>
#include <stdlib.h>

/* Every bit is set, which reads as NaN or -1. Aligned to 64 bytes. Release with free(). */
void *new_marked(size_t count, size_t size) __attribute__((returns_nonnull));

bool is_marked(const void *memory, size_t bytes);

/* The first `count` elements are written, and the one after them is not. */
bool is_filled_exactly(const void *memory, size_t count, size_t size);

/* The digits of a number, valid until the next call. */
const char *digits_of(size_t number);

/*
 * The call, written in terms of `out` and `out_len`, fills exactly `length` elements. It refuses
 * NULL, and refuses one element less without writing, naming the length that it needs.
 */
#define assert_output_length(type, length, call)                                                   \
    do {                                                                                           \
        const size_t needed = (length);                                                            \
        size_t out_len = needed;                                                                   \
        void *out = NULL;                                                                          \
        assert_refused(call, PB_ERROR_ARGUMENT, "NULL");                                           \
        out = new_marked(needed + 1, sizeof(type));                                                \
        out_len = needed - 1;                                                                      \
        assert_refused(call, PB_ERROR_SHORT_BUFFER, digits_of(needed));                            \
        assert_true(is_marked(out, needed * sizeof(type)));                                        \
        out_len = needed + 1;                                                                      \
        assert_ok(call);                                                                           \
        assert_true(is_filled_exactly(out, needed, sizeof(type)));                                 \
        free(out);                                                                                 \
    } while (0)

/* The call, written in terms of `out` and `out_len`, is refused and writes nothing. */
#define assert_refused_unwritten(call, status, words)                                              \
    do {                                                                                           \
        const size_t out_len = 1 << 14;                                                            \
        void *out = new_marked(out_len, sizeof(double));                                           \
        assert_refused(call, status, words);                                                       \
        assert_true(is_marked(out, out_len * sizeof(double)));                                     \
        free(out);                                                                                 \
    } while (0)

#endif
