/*
 * Reads a table in the format of the paper's supplement. For each block:
 *
 * 1. Scan its degree, irrep number and matrix (scan.c).
 * 2. Check the norms of its rows, and repair the published misprint.
 * 3. Find the irrep whose functions it spans, and keep the change of basis (match.c).
 */
#include "base/memory.h"
#include "base/sizes.h"
#include "project/basis.h"
#include "table/match.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REFUSE(work, status, ...)                                                                  \
    PBI_FAIL_AT(&(work)->scanner, (work)->scanner.block.line, status, __VA_ARGS__)

typedef struct reading {
    pb_table *table;
    size_t capacity;   /* of the table's blocks */
    size_t kept_bytes; /* in their matrices */
    pb_basis *basis;   /* of the last block's degree */
    size_t basis_bytes;
    size_t text_length; /* 0 if not known */
    pbi_scanner scanner;
} reading;

static pb_status check_order(const reading *work)
{
    const pb_table *table = work->table;
    const pbi_printed_block *printed = &work->scanner.block;
    if (table->n_blocks == 0) {
        return PB_OK;
    }
    const pbi_table_block *last = &table->blocks[table->n_blocks - 1];
    const int last_number = table->numbers[last->complex_irrep];
    if (printed->degree < last->degree ||
        (printed->degree == last->degree && printed->number <= last_number)) {
        return REFUSE(work, PB_ERROR_FORMAT,
                      "The block l = %d, p = %d is out of order: it follows l = %d, p = %d.",
                      printed->degree, printed->number, last->degree, last_number);
    }
    return PB_OK;
}

/* Checks that each row has norm 1, after undoing the misprint of 31 for i. */
static pb_status repair_rows(reading *work)
{
    const double misprint = 31;
    const pbi_printed_block *printed = &work->scanner.block;
    const size_t length = 2 * (2 * (size_t)printed->degree + 1);
    for (size_t row = 0; row < printed->rows; row++) {
        double *entries = printed->entries + row * length;
        double squares[2] = {0, 0};
        for (size_t k = 0; k < length; k++) {
            squares[k % 2] += entries[k] * entries[k];
        }
        const double norm = sqrt(squares[0] + squares[1]);
        if (squares[1] == 0 && fabs(norm / misprint - 1) < 0.01) {
            for (size_t k = 0; k < length; k += 2) {
                entries[k + 1] = entries[k] / misprint;
                entries[k] = 0;
            }
            work->table->repair_count++;
        } else if (!(fabs(norm - 1) < 0.01)) {
            return REFUSE(work, PB_ERROR_FORMAT, "Row %zu is damaged: its norm is not 1.", row + 1);
        }
    }
    return PB_OK;
}

/* Makes the basis of the block's degree, if all that the match needs is within the cap. */
static pb_status prepare_match(reading *work, int complex_irrep)
{
    const pb_group *group = work->table->group;
    const pbi_scanner *scanner = &work->scanner;
    const int degree = scanner->block.degree;
    pb_options options = scanner->options;
    options.progress = NULL;
    if (pb_basis_max_degree(work->basis) != degree) {
        pb_basis_free(work->basis);
        work->basis = NULL;
        PBI_TRY(pb_basis_bytes(group, degree, degree, PB_ALL_IRREPS, &options, &work->basis_bytes));
    }
    const size_t held = sizeof *work + work->kept_bytes + scanner->capacity * sizeof(double);
    const size_t matching = pbi_add(work->basis_bytes + pbi_coeffs_bytes(group, degree),
                                    pbi_match_bytes(group, &scanner->block, complex_irrep));
    PBI_TRY(pbi_check_memory_cap(&options, "This table", pbi_add(held, matching)));
    return work->basis != NULL
               ? PB_OK
               : pb_basis_new(group, degree, degree, PB_ALL_IRREPS, &options, &work->basis);
}

static pb_status make_room_for_block(reading *work)
{
    pb_table *table = work->table;
    if (table->n_blocks < work->capacity) {
        return PB_OK;
    }
    const size_t capacity = 2 * work->capacity + 64;
    pbi_table_block *blocks = pbi_alloc(capacity, sizeof *blocks);
    if (blocks == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    if (table->n_blocks > 0) {
        memcpy(blocks, table->blocks, table->n_blocks * sizeof *blocks);
    }
    pbi_free(table->blocks);
    table->blocks = blocks;
    work->capacity = capacity;
    return PB_OK;
}

static pb_status refuse_misfit(const reading *work, double deviation)
{
    const pbi_printed_block *printed = &work->scanner.block;
    const char *name = pb_group_name(work->table->group);
    if (deviation < 0.02) {
        char text[PBI_NUMBER_SIZE];
        pbi_format_number(round(deviation * 1e6) / 1e6, 0, PBI_TABULAR, text);
        return REFUSE(work, PB_ERROR_MISMATCH,
                      "The block l = %d, p = %d misses the functions of %s by %s: it is damaged, "
                      "has too few digits, or is of a slightly turned frame.",
                      printed->degree, printed->number, name, text);
    }
    return REFUSE(work, PB_ERROR_MISMATCH,
                  "The block l = %d, p = %d is not an irrep of %s: the table is of another group "
                  "or frame, or is damaged.",
                  printed->degree, printed->number, name);
}

/* A p that was seen before must mean the same irrep; a new one may mean any that is left. */
static int number_to_match(const pb_table *table, int number)
{
    for (int irrep = 0; irrep < pb_complex_irrep_count(table->group); irrep++) {
        if (table->numbers[irrep] == number) {
            return number;
        }
    }
    return 0;
}

static pb_status identify_block(reading *work)
{
    pb_table *table = work->table;
    const pbi_printed_block *printed = &work->scanner.block;
    const int n_irreps = pb_complex_irrep_count(table->group);
    const int wanted = number_to_match(table, printed->number);
    double least = INFINITY;
    for (int i = 0; i < n_irreps; i++) {
        const int irrep = (printed->number - 1 + i) % n_irreps; /* the likeliest first */
        if (table->numbers[irrep] != wanted ||
            pbi_table_rows(table->group, irrep, printed->degree) != printed->rows) {
            continue;
        }
        pbi_table_block *block = &table->blocks[table->n_blocks];
        double deviation = INFINITY;
        PBI_TRY(prepare_match(work, irrep));
        PBI_TRY(pbi_match_block(work->basis, printed, irrep, block, &deviation));
        if (block->real != NULL) {
            table->n_blocks++;
            table->numbers[irrep] = printed->number;
            table->deviation = fmax(table->deviation, deviation);
            work->kept_bytes += block->columns * block->columns * sizeof(double) + sizeof *block;
            return PB_OK;
        }
        least = fmin(least, deviation);
    }
    return refuse_misfit(work, least);
}

static bool has_block(const pbi_table_block *from, const pbi_table_block *to, int complex_irrep)
{
    while (from < to && from->complex_irrep != complex_irrep) {
        from++;
    }
    return from < to;
}

/*
 * Checks that each irrep of the table has all its blocks, which finds a file cut between two
 * blocks.
 */
static pb_status check_whole(const reading *work)
{
    const pb_table *table = work->table;
    const pbi_scanner *scanner = &work->scanner;
    if (table->n_blocks == 0) {
        return PBI_FAIL_AT(scanner, scanner->input.line, PB_ERROR_FORMAT,
                           "The table holds no block of l, p and a matrix.");
    }
    for (int degree = pb_table_min_degree(table); degree <= pb_table_max_degree(table); degree++) {
        const pbi_table_block *from = pbi_table_blocks_from(table, degree);
        const pbi_table_block *to = pbi_table_blocks_from(table, degree + 1);
        for (int irrep = 0; irrep < pb_complex_irrep_count(table->group); irrep++) {
            if (table->numbers[irrep] != 0 && pbi_table_rows(table->group, irrep, degree) > 0 &&
                !has_block(from, to, irrep)) {
                return PBI_FAIL_AT(scanner, (to > from ? to - 1 : to)->line, PB_ERROR_FORMAT,
                                   "The table is cut short or has a gap: it lacks the block "
                                   "l = %d, p = %d.",
                                   degree, table->numbers[irrep]);
            }
        }
    }
    return PB_OK;
}

static double share_read(const reading *work)
{
    const size_t done = pbi_input_offset(&work->scanner.input);
    return work->text_length == 0 ? 0 : fmin(1, (double)done / (double)work->text_length);
}

static pb_status read_blocks(reading *work)
{
    pbi_scanner *scanner = &work->scanner;
    PBI_TRY(pbi_scan_block(scanner));
    while (scanner->block.rows > 0) {
        PBI_TRY(check_order(work));
        PBI_TRY(repair_rows(work));
        PBI_TRY(make_room_for_block(work));
        PBI_TRY(identify_block(work));
        PBI_TRY(pbi_report_progress(&scanner->options, share_read(work)));
        PBI_TRY(pbi_scan_block(scanner));
    }
    PBI_TRY(check_whole(work));
    return pbi_report_progress(&scanner->options, 1);
}

static reading *new_reading(const char *name, size_t text_length, const pb_options *options)
{
    reading *work = pbi_alloc_zeroed(1, sizeof *work);
    if (work != NULL) {
        work->text_length = text_length;
        work->scanner.name = name;
        work->scanner.options = pbi_options_or_defaults(options);
        work->scanner.block.harmonics = PB_HARMONICS_COMPLEX;
    }
    return work;
}

static pb_status run_and_free(reading *work, const pb_group *group, pb_table **table)
{
    pb_status status = pbi_table_new(group, &work->table);
    if (status == PB_OK) {
        status = read_blocks(work);
    }
    if (status == PB_OK) {
        *table = work->table;
    } else {
        pb_table_free(work->table);
    }
    pb_basis_free(work->basis);
    pbi_free(work->scanner.block.entries);
    pbi_free(work);
    return status;
}

pb_status pb_table_parse(const pb_group *group, size_t length, const char *text,
                         const pb_options *options, pb_table **table)
{
    PBI_REQUIRE(group);
    PBI_REQUIRE(table);
    PBI_TRY(pbi_check_table_group(group));
    if (length > 0) {
        PBI_REQUIRE(text);
    }
    reading *work = new_reading("The text", length, options);
    if (work == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pbi_input_from_memory(&work->scanner.input, text, length);
    return run_and_free(work, group, table);
}

pb_status pb_table_read(const pb_group *group, const char *path, const pb_options *options,
                        pb_table **table)
{
    PBI_REQUIRE(group);
    PBI_REQUIRE(path);
    PBI_REQUIRE(table);
    PBI_TRY(pbi_check_table_group(group));
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        char reason[128] = "";
        strerror_r(errno, reason, sizeof reason);
        return PBI_FAIL(PB_ERROR_IO, "%.800s cannot be opened: %s.", path, reason);
    }
    struct stat file;
    const bool has_length = fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode);
    reading *work = new_reading(path, has_length ? (size_t)file.st_size : 0, options);
    pb_status status = PB_ERROR_NO_MEMORY;
    if (work != NULL) {
        pbi_input_from_descriptor(&work->scanner.input, descriptor);
        status = run_and_free(work, group, table);
    }
    close(descriptor);
    return status;
}
