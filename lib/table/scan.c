/* Scans the lines l and p of a block, and its matrix in braces. */
#include "table/scan.h"

#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "table/table.h"

#include <math.h>
#include <string.h>

#define MALFORMED(scanner, ...)                                                                    \
    PBI_FAIL_AT(scanner, (scanner)->input.line, PB_ERROR_FORMAT, __VA_ARGS__)

/* The arguments of "%.*s" that quote the scanner's word. */
#define QUOTED_WORD(scanner) pbi_quoted_length(pbi_trimmed((scanner)->word)), (scanner)->word

void pbi_locate_error(const pbi_scanner *scanner, size_t line)
{
    /* The end of a long path says the most, and the cause must still fit. */
    const size_t length = strlen(scanner->name);
    size_t skipped = length > 400 ? length - 400 : 0;
    while ((scanner->name[skipped] & 0xc0) == 0x80) {
        skipped++;
    }
    pbi_set_error("%s%s, line %zu: %s", skipped > 0 ? "..." : "", scanner->name + skipped, line,
                  pb_last_error());
}

static pb_status input_failure(const pbi_scanner *scanner)
{
    const pbi_input *input = &scanner->input;
    return PBI_FAIL_AT(scanner, input->line, input->is_io_failure ? PB_ERROR_IO : PB_ERROR_FORMAT,
                       "%s", input->failure);
}

static bool is_blank(int code)
{
    return code == ' ' || code == '\t' || code == '\n';
}

/* Adds to the word as far as it fits; a length past the limit shows that it did not. */
static size_t extend_word(pbi_scanner *scanner, size_t length, int code)
{
    if (length > PBI_MAX_NUMBER_LENGTH || (length == 0 && is_blank(code))) {
        return length;
    }
    return length + pbi_put_utf8(is_blank(code) ? ' ' : code, scanner->word + length);
}

static void end_word(pbi_scanner *scanner, size_t length)
{
    while (length > 0 && scanner->word[length - 1] == ' ') {
        length--;
    }
    scanner->word[length] = '\0';
}

/* A line outside the matrices, less any comment. `stop` is '\n', the end, or a leading '{'. */
static pb_status read_line(pbi_scanner *scanner, int *stop)
{
    size_t length = 0;
    bool in_comment = false;
    for (size_t seen = 0; seen <= PBI_MAX_LINE_LENGTH; seen++) {
        const int code = pbi_input_next(&scanner->input);
        if (code < 0 || code == '\n' || (code == '{' && length == 0 && !in_comment)) {
            end_word(scanner, length);
            *stop = code;
            return code == PBI_INPUT_FAILED ? input_failure(scanner) : PB_OK;
        }
        if (code == '*' && length > 0 && scanner->word[length - 1] == '(' && !in_comment) {
            length--;
            in_comment = true;
        }
        in_comment = in_comment || code == '#' || code == '%';
        length = in_comment ? length : extend_word(scanner, length, code);
    }
    return MALFORMED(scanner, "The line is longer than the limit of %d characters.",
                     PBI_MAX_LINE_LENGTH);
}

static pb_status read_filled_line(pbi_scanner *scanner, int *stop)
{
    do {
        PBI_TRY(read_line(scanner, stop));
    } while (*stop == '\n' && scanner->word[0] == '\0');
    return PB_OK;
}

/* Inside a matrix: the word up to the next brace or comma, which is `stop`. */
static pb_status read_entry(pbi_scanner *scanner, int *stop)
{
    size_t length = 0;
    for (size_t seen = 0; seen <= PBI_MAX_NUMBER_LENGTH && length <= PBI_MAX_NUMBER_LENGTH;
         seen++) {
        const int code = pbi_input_next(&scanner->input);
        if (code == PBI_INPUT_FAILED) {
            return input_failure(scanner);
        }
        if (code == PBI_INPUT_END) {
            return MALFORMED(scanner, "The table is cut short within a matrix.");
        }
        if (code == ',' || code == '{' || code == '}') {
            end_word(scanner, length);
            *stop = code;
            return PB_OK;
        }
        length = extend_word(scanner, length, code);
    }
    return MALFORMED(scanner, "An entry is longer than the limit of %d characters.",
                     PBI_MAX_NUMBER_LENGTH);
}

/* Grows the entries as rows are read, so that a wrong degree cannot claim much memory. */
static pb_status make_room(pbi_scanner *scanner, size_t used, size_t needed)
{
    if (needed <= scanner->capacity) {
        return PB_OK;
    }
    const size_t capacity = pbi_max(needed, 2 * scanner->capacity);
    PBI_TRY(pbi_check_memory_cap(&scanner->options, "This table",
                                 pbi_mul(capacity + scanner->capacity, sizeof(double))));
    double *entries = pbi_alloc(capacity, sizeof(double));
    if (entries == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    if (used > 0) {
        memcpy(entries, scanner->block.entries, used * sizeof(double));
    }
    pbi_free(scanner->block.entries);
    scanner->block.entries = entries;
    scanner->capacity = capacity;
    return PB_OK;
}

static pb_status parse_entry(const pbi_scanner *scanner, int stop, double entry[2])
{
    if (stop == '{' && scanner->word[0] == '\0') {
        return MALFORMED(scanner, "Braces are nested deeper than the limit of two.");
    }
    if (stop == '{') {
        return PBI_FAIL_AT(scanner, scanner->block.line, PB_ERROR_FORMAT,
                           "The matrix is cut short: a row is not closed.");
    }
    pbi_number number;
    if (!pbi_parse_number(scanner->word, &number) || !isfinite(number.real) ||
        !isfinite(number.imaginary)) {
        return MALFORMED(scanner, "The entry '%.*s' is not a finite number.", QUOTED_WORD(scanner));
    }
    entry[0] = number.real;
    entry[1] = number.imaginary;
    return PB_OK;
}

/* From after a row's opening brace to its closing one. */
static pb_status read_row(pbi_scanner *scanner)
{
    pbi_printed_block *block = &scanner->block;
    const size_t width = 2 * (size_t)block->degree + 1;
    if (block->rows == width) {
        return MALFORMED(scanner, "The matrix has more rows than the %zu functions of degree %d.",
                         width, block->degree);
    }
    const size_t start = 2 * block->rows * width;
    PBI_TRY(make_room(scanner, start, start + 2 * width));
    block->rows++;
    size_t count = 0;
    int stop = ',';
    for (; stop == ',' && count < width; count++) {
        PBI_TRY(read_entry(scanner, &stop));
        PBI_TRY(parse_entry(scanner, stop, block->entries + start + 2 * count));
    }
    if (stop == ',' || count < width) {
        return MALFORMED(scanner, "Row %zu has %s%zu entries, but degree %d needs %zu.",
                         block->rows, stop == ',' ? "more than " : "", count, block->degree, width);
    }
    return PB_OK;
}

/* From after a matrix's opening brace to the end of its last line. */
static pb_status read_matrix(pbi_scanner *scanner)
{
    int stop = ',';
    while (stop == ',') {
        PBI_TRY(read_entry(scanner, &stop));
        if (stop != '{' || scanner->word[0] != '\0') {
            return MALFORMED(scanner, "Expected a matrix such as {{a, b}, {c, d}}, as in the "
                                      "BasisCoeff files, but a row does not start with '{'.");
        }
        PBI_TRY(read_row(scanner));
        PBI_TRY(read_entry(scanner, &stop));
        if (stop == '{' || scanner->word[0] != '\0') {
            return PBI_FAIL_AT(scanner, scanner->block.line, PB_ERROR_FORMAT,
                               "Row %zu is followed by neither ',' nor '}'.", scanner->block.rows);
        }
    }
    PBI_TRY(read_line(scanner, &stop));
    if (stop == '{' || (scanner->word[0] != '\0' && strcmp(scanner->word, ";") != 0)) {
        return MALFORMED(scanner, "There is more text after the matrix.");
    }
    return PB_OK;
}

/*
 * Reads the line of a block's degree, after any titles. At the end of the text, `degree` is not
 * set.
 */
static pb_status read_degree(pbi_scanner *scanner, int *degree)
{
    for (int titles = 0; titles <= PBI_MAX_TITLE_LINES; titles++) {
        int stop;
        PBI_TRY(read_filled_line(scanner, &stop));
        if (stop == '{') {
            return MALFORMED(scanner, "This matrix has no lines with l and p above it, as it "
                                      "would in a BasisCoeff file.");
        }
        if (scanner->word[0] == '\0' || pbi_parse_count(scanner->word, degree)) {
            return PB_OK;
        }
        if (pbi_same_word(pbi_trimmed(scanner->word), PBI_REAL_HARMONICS_LINE)) {
            scanner->block.harmonics = PB_HARMONICS_REAL;
        } else if (scanner->has_started) {
            return MALFORMED(scanner, "Expected a degree l, but found '%.*s'.",
                             QUOTED_WORD(scanner));
        }
    }
    return MALFORMED(scanner, "No block starts within the limit of %d title lines.",
                     PBI_MAX_TITLE_LINES);
}

static pb_status read_number_and_matrix(pbi_scanner *scanner)
{
    pbi_printed_block *block = &scanner->block;
    int stop;
    PBI_TRY(read_filled_line(scanner, &stop));
    if (stop != PBI_INPUT_END) {
        if (!pbi_parse_count(scanner->word, &block->number) || block->number == 0) {
            return MALFORMED(scanner, "Expected a line with an irrep number p, from 1.");
        }
        PBI_TRY(read_filled_line(scanner, &stop));
    }
    if (stop == PBI_INPUT_END) {
        return MALFORMED(scanner, "The table is cut short: degree %d has no matrix.",
                         block->degree);
    }
    if (stop != '{') {
        return MALFORMED(scanner, "Expected a matrix, but found '%.*s'.", QUOTED_WORD(scanner));
    }
    block->line = scanner->input.line;
    return read_matrix(scanner);
}

pb_status pbi_scan_block(pbi_scanner *scanner)
{
    int degree = -1;
    scanner->block.rows = 0;
    PBI_TRY(read_degree(scanner, &degree));
    if (degree < 0) {
        return PB_OK;
    }
    if (degree > PB_MAX_DEGREE) {
        return MALFORMED(scanner, "The degree %d is past the limit of %d.", degree, PB_MAX_DEGREE);
    }
    scanner->has_started = true;
    scanner->block.degree = degree;
    return read_number_and_matrix(scanner);
}
