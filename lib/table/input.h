/*
 * Decodes a text file to characters, whatever its encoding and its line ends.
 *
 * The tool in examples/cli compiles this source too, so it uses nothing else of the library.
 */
#ifndef PBI_INPUT_H
#define PBI_INPUT_H

#include <stdbool.h>
#include <stddef.h>

enum {
    PBI_INPUT_END = -1,
    PBI_INPUT_FAILED = -2,
    PBI_MAX_LINE_LENGTH = 1 << 20,
    PBI_MAX_TITLE_LINES = 1000
};

/* Too large for a small stack. */
typedef struct pbi_input {
    const unsigned char *at;
    const unsigned char *end;
    int descriptor; /* -1 when there is no more to read */
    size_t taken;   /* bytes, up to `end` */
    int unit_size;  /* 1, 2 or 4 bytes; 0 until the encoding is known */
    bool is_big_endian;
    bool at_line_start;
    bool after_return;
    size_t line; /* of the last character, from 1 */
    /* After PBI_INPUT_FAILED: a sentence, and whether the system refused to read. */
    char failure[160];
    bool is_io_failure;
    unsigned char buffer[1 << 16];
} pbi_input;

/* The caller closes the descriptor. */
void pbi_input_from_descriptor(pbi_input *input, int descriptor);
void pbi_input_from_memory(pbi_input *input, const void *bytes, size_t length);

int pbi_input_decode(pbi_input *input);

/*
 * The next code point of UTF-8, UTF-16 or UTF-32 text; a byte that is not UTF-8 counts as Latin-1.
 * Every line end gives '\n', every space but a tab ' ', and every minus sign '-'. Byte-order marks
 * are dropped, and control characters are a failure.
 */
static inline int pbi_input_next(pbi_input *input)
{
    if (input->unit_size == 1 && !input->at_line_start && input->at < input->end &&
        *input->at >= ' ' && *input->at <= '~') {
        return *input->at++;
    }
    return pbi_input_decode(input);
}

/* The bytes that have been decoded. */
static inline size_t pbi_input_offset(const pbi_input *input)
{
    return input->taken - (size_t)(input->end - input->at);
}

/* Whether the next line may have to wait for a read. The second half of a CRLF may be at hand. */
static inline bool pbi_input_is_drained(const pbi_input *input)
{
    return input->descriptor >= 0 && input->end - input->at <= input->unit_size;
}

/* Writes a code point as UTF-8, and returns its 1 to 4 bytes. */
static inline size_t pbi_put_utf8(int code, char *out)
{
    if (code < 0x80) {
        *out = (char)code;
        return 1;
    }
    const size_t length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    out[0] = (char)((0xf00 >> length & 0xff) | code);
    return length;
}

#endif
