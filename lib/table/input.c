/* Tells the encoding of a text, and decodes it to plain characters. */
#include "table/input.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    DROPPED = -3
};

static void start(pbi_input *input, const unsigned char *bytes, size_t length, int descriptor)
{
    memset(input, 0, offsetof(pbi_input, buffer));
    input->at = bytes;
    input->end = bytes + length;
    input->taken = length;
    input->descriptor = descriptor;
    input->at_line_start = true;
}

void pbi_input_from_descriptor(pbi_input *input, int descriptor)
{
    start(input, input->buffer, 0, descriptor);
}

void pbi_input_from_memory(pbi_input *input, const void *bytes, size_t length)
{
    start(input, length > 0 ? bytes : input->buffer, length, -1);
}

static int fail(pbi_input *input, const char *sentence)
{
    if (input->failure[0] == '\0') {
        snprintf(input->failure, sizeof input->failure, "%s", sentence);
    }
    return PBI_INPUT_FAILED;
}

static void fail_to_read(pbi_input *input, int error)
{
    char reason[128] = "";
    strerror_r(error, reason, sizeof reason);
    snprintf(input->failure, sizeof input->failure, "The file cannot be read: %s.", reason);
    input->is_io_failure = true;
}

/* The bytes at hand, after reading until there are `wanted` of them or no more. */
static size_t fill(pbi_input *input, size_t wanted)
{
    size_t held = (size_t)(input->end - input->at);
    while (held < wanted && input->descriptor >= 0) {
        input->at = memmove(input->buffer, input->at, held);
        const ssize_t got =
            read(input->descriptor, input->buffer + held, sizeof input->buffer - held);
        if (got > 0) {
            held += (size_t)got;
            input->taken += (size_t)got;
        } else if (got == 0) {
            input->descriptor = -1;
        } else if (errno != EINTR) {
            fail_to_read(input, errno);
            input->descriptor = -1;
        }
        input->end = input->at + held;
    }
    return held;
}

/* By the byte-order mark or, without one, by the zero bytes of the first characters. */
static void detect_encoding(pbi_input *input)
{
    unsigned char head[4] = {1, 1, 1, 1};
    const size_t held = fill(input, sizeof head);
    memcpy(head, input->at, held < sizeof head ? held : sizeof head);
    input->is_big_endian = head[0] == 0 || (head[0] == 0xfe && head[1] == 0xff) ||
                           (head[2] == 0 && head[1] != 0 && head[3] != 0 && head[0] != 0xff);
    if ((head[0] == 0 && head[1] == 0) || (head[2] == 0 && head[3] == 0)) {
        input->unit_size = 4;
    } else if (input->is_big_endian || head[1] == 0 || head[3] == 0 ||
               (head[0] == 0xff && head[1] == 0xfe)) {
        input->unit_size = 2;
    } else {
        input->unit_size = 1;
    }
}

/* Asks for one byte at a time, so that a line that ends in Latin-1 does not wait on a pipe. */
static int next_utf8(pbi_input *input)
{
    const int lead = input->at[0];
    const size_t length = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    bool is_valid = length > 1;
    int code = lead & (0x7f >> length);
    for (size_t i = 1; is_valid && i < length; i++) {
        is_valid = fill(input, i + 1) > i && (input->at[i] & 0xc0) == 0x80;
        code = is_valid ? code << 6 | (input->at[i] & 0x3f) : code;
    }
    input->at += is_valid ? length : 1;
    return is_valid ? code : lead;
}

static int next_wide(pbi_input *input)
{
    const size_t size = (size_t)input->unit_size;
    if (fill(input, size) < size) {
        return fail(input, "The text is cut short within a character.");
    }
    uint32_t code = 0;
    for (size_t i = 0; i < size; i++) {
        code = code << 8 | input->at[input->is_big_endian ? i : size - 1 - i];
    }
    input->at += size;
    /* No reader looks for a character of two UTF-16 units, so each unit becomes U+FFFD. */
    return code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0xfffd : (int)code;
}

static int plain_form(pbi_input *input, int code)
{
    const bool after_return = input->after_return;
    input->after_return = code == '\r';
    switch (code) {
    case '\n':
        return after_return ? DROPPED : '\n';
    case '\r':
    case 0x2028: /* line separator */
        return '\n';
    case '\t':
    case PBI_INPUT_FAILED:
        return code;
    case '\f':
    case '\v':
    case 0xa0:   /* no-break space */
    case 0x202f: /* narrow no-break space */
    case 0x3000: /* ideographic space */
        return ' ';
    case 0x2013: /* en dash */
    case 0x2212: /* minus sign */
        return '-';
    case 0x1a:   /* DOS's end of file */
    case 0x200b: /* zero-width space */
    case 0xfeff: /* byte-order mark */
        return DROPPED;
    default:
        if (code < ' ' || code == 0x7f) {
            return fail(input, "This is not a text file: it holds control characters.");
        }
        return code >= 0x2000 && code <= 0x200a ? ' ' : code;
    }
}

int pbi_input_decode(pbi_input *input)
{
    if (input->unit_size == 0) {
        detect_encoding(input);
    }
    int code = DROPPED;
    while (code == DROPPED) {
        if (fill(input, 1) == 0 || input->failure[0] != '\0') {
            input->line += input->line == 0;
            return input->failure[0] != '\0' ? PBI_INPUT_FAILED : PBI_INPUT_END;
        }
        code = plain_form(input, input->unit_size == 1 ? next_utf8(input) : next_wide(input));
    }
    input->line += input->at_line_start;
    input->at_line_start = code == '\n';
    return code;
}
