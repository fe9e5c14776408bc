#include "readers/text.h"

#include "report.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    NOTHING = 0x110000 /* past all code points */
};

#define FAIL_TEXT(source, ...)                                                                     \
    ((void)snprintf((source)->failure, sizeof(source)->failure, __VA_ARGS__))

/* Reads until so many bytes are at hand, and tells whether they are. */
static bool has_bytes(text_source *source, size_t count)
{
    while (source->n_bytes < count && source->descriptor >= 0) {
        if (source->n_bytes > 0) {
            memmove(source->buffer, source->bytes, source->n_bytes);
        }
        source->bytes = source->buffer;
        const ssize_t n_read = read(source->descriptor, source->buffer + source->n_bytes,
                                    sizeof source->buffer - source->n_bytes);
        if (n_read < 0 && errno == EINTR) {
            continue;
        }
        if (n_read < 0) {
            FAIL_TEXT(source, "The file cannot be read: %s.", strerror(errno));
        }
        source->n_bytes += n_read > 0 ? (size_t)n_read : 0;
        source->descriptor = n_read > 0 ? source->descriptor : -1;
    }
    return source->n_bytes >= count;
}

static void consume(text_source *source, size_t count)
{
    source->bytes += count;
    source->n_bytes -= count;
    source->n_decoded += count;
}

/* Without a byte-order mark, the zero bytes of the first characters tell a wide encoding. */
static void find_encoding(text_source *source)
{
    has_bytes(source, 4);
    bool is_zero[4];
    for (size_t i = 0; i < 4; i++) {
        is_zero[i] = i < source->n_bytes && source->bytes[i] == 0;
    }
    const int mark = source->n_bytes < 2 ? 0 : source->bytes[0] << 8 | source->bytes[1];
    const bool third_alone = is_zero[2] && !is_zero[1] && !is_zero[3] && mark >> 8 != 0xff;
    source->is_big_endian = mark == 0xfeff || is_zero[0] || third_alone;
    const bool is_wide = source->is_big_endian || mark == 0xfffe || is_zero[1] || is_zero[3];
    source->unit = (is_zero[0] && is_zero[1]) || (is_zero[2] && is_zero[3]) ? 4 : is_wide ? 2 : 1;
}

/* A byte that starts no UTF-8 sequence is Latin-1. */
static uint32_t decode_narrow(text_source *source)
{
    const uint32_t first = source->bytes[0];
    const size_t n_more =
        first >= 0xc2 && first <= 0xf4 ? 1 + (first >= 0xe0) + (first >= 0xf0) : 0;
    uint32_t code = first & 0x3f >> n_more;
    size_t n_good = 0;
    while (n_good < n_more && has_bytes(source, n_good + 2) &&
           source->bytes[n_good + 1] >> 6 == 2) {
        code = 64 * code + source->bytes[++n_good] % 64;
    }
    const bool is_sequence = n_more > 0 && n_good == n_more;
    consume(source, is_sequence ? 1 + n_more : 1);
    return is_sequence ? code : first;
}

/* Surrogates spell nothing that a reader looks for, so each becomes the replacement character. */
static uint32_t decode_wide(text_source *source)
{
    if (!has_bytes(source, source->unit)) {
        FAIL_TEXT(source, "The text is cut short within a character.");
        return NOTHING;
    }
    uint32_t code = 0;
    for (size_t i = 0; i < source->unit; i++) {
        code |= (uint32_t)source->bytes[i]
                << 8 * (source->is_big_endian ? source->unit - 1 - i : i);
    }
    consume(source, source->unit);
    return code >= NOTHING || code >> 11 == 0xd800 >> 11 ? 0xfffd : code;
}

static uint32_t simplified(uint32_t code)
{
    static const struct {
        uint32_t first, last, plain;
    } ranges[] = {
        {'\v', '\f', ' '},     {'\r', '\r', '\n'},     {0x1a, 0x1a, NOTHING} /* DOS's end */,
        {0xa0, 0xa0, ' '},     {0x2000, 0x200a, ' '},  {0x200b, 0x200b, NOTHING},
        {0x2013, 0x2013, '-'}, {0x2028, 0x2028, '\n'}, {0x202f, 0x202f, ' '},
        {0x2212, 0x2212, '-'}, {0x3000, 0x3000, ' '},  {0xfeff, 0xfeff, NOTHING},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges && code >= ranges[i].first; i++) {
        if (code <= ranges[i].last) {
            return ranges[i].plain;
        }
    }
    return code;
}

/* The next character, or NOTHING for one that is dropped. */
static uint32_t next_character(text_source *source)
{
    const uint32_t given = source->unit == 1 ? decode_narrow(source) : decode_wide(source);
    const uint32_t code = given == '\n' && source->after_return ? NOTHING : simplified(given);
    source->after_return = given == '\r';
    if ((code < ' ' && code != '\t' && code != '\n') || code == 0x7f) {
        FAIL_TEXT(source, "This is not a text file: it holds control characters.");
        return NOTHING;
    }
    return code;
}

/* Leaves room for a NUL after them. */
static char *extend_line(text_source *source, size_t count)
{
    if (source->length + count >= source->capacity) {
        source->capacity = 2 * (source->length + count) + 256;
        source->text = reallocate(source->text, source->capacity, 1);
    }
    source->length += count;
    return source->text + source->length - count;
}

static void append_character(text_source *source, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    const int n_more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    char *out = extend_line(source, 1 + (size_t)n_more);
    for (int i = 0; i <= n_more; i++) {
        const uint32_t bits = code >> 6 * (n_more - i);
        out[i] = (char)(i == 0 ? leads[n_more] | bits : 0x80 | bits % 64);
    }
}

/* Most of most files needs no decoding. */
static void append_ascii(text_source *source)
{
    size_t count = 0;
    while (count < source->n_bytes && source->bytes[count] >= ' ' && source->bytes[count] <= '~') {
        count++;
    }
    memcpy(extend_line(source, count), source->bytes, count);
    consume(source, count);
}

read_result text_next_line(text_source *source, size_t max_length)
{
    if (source->unit == 0) {
        find_encoding(source);
    }
    source->length = 0;
    bool has_started = false;
    for (uint32_t code = NOTHING;
         code != '\n' && has_bytes(source, 1) && *source->failure == '\0';) {
        code = next_character(source);
        has_started |= code != NOTHING || *source->failure != '\0';
        if (code != NOTHING && code != '\n') {
            append_character(source, code);
            if (source->unit == 1) {
                append_ascii(source);
            }
        }
        if (source->length > max_length) {
            FAIL_TEXT(source, "The line is longer than the limit of %zu MiB.", max_length >> 20);
        }
    }
    source->line += has_started || source->line == 0;
    *extend_line(source, 0) = '\0';
    return *source->failure != '\0' ? READ_FAILED : has_started ? READ_OK : READ_END;
}
