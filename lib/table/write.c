/* Writes a basis in the format of the paper's supplement. */
#include "base/check.h"
#include "base/memory.h"
#include "group/group.h"
#include "table/decimal.h"
#include "table/table.h"

#include <stdio.h>

enum {
    CHUNK = 1 << 16
};

typedef struct table_writer {
    pb_output_fn output;
    void *user_data;
    size_t length;
    char text[CHUNK + 2 * PBI_NUMBER_SIZE];
} table_writer;

static pb_status flush(table_writer *writer)
{
    const size_t length = writer->length;
    writer->length = 0;
    if (length > 0 && writer->output(writer->text, length, writer->user_data) != 0) {
        return PBI_FAIL(PB_ERROR_IO, "The table was not written: the output function failed.");
    }
    return PB_OK;
}

static void put(table_writer *writer, const char *text)
{
    while (*text != '\0') {
        writer->text[writer->length++] = *text++;
    }
}

static pb_status write_block(table_writer *writer, int degree, int number, size_t rows,
                             const double *entries)
{
    char heading[32];
    snprintf(heading, sizeof heading, "%d\n%d\n{{", degree, number);
    put(writer, heading);
    const size_t width = 2 * (size_t)degree + 1;
    for (size_t i = 0; i < rows * width; i++) {
        put(writer, i == 0 ? "" : i % width == 0 ? "}, {" : ", ");
        writer->length += pbi_format_number(entries[2 * i], entries[2 * i + 1], PBI_TABULAR,
                                            writer->text + writer->length);
        if (writer->length >= CHUNK) {
            PBI_TRY(flush(writer));
        }
    }
    put(writer, "}}\n");
    return PB_OK;
}

static size_t rows_to_write(const pb_basis *basis, int wanted, int complex_irrep, int degree)
{
    const pb_group *group = pb_basis_group(basis);
    const int parent = pb_complex_irrep_parent(group, complex_irrep);
    const bool is_written = (wanted == PB_ALL_IRREPS || wanted == complex_irrep) &&
                            pb_basis_count(basis, degree, parent) > 0;
    return is_written ? pbi_table_rows(group, complex_irrep, degree) : 0;
}

static size_t largest_block(const pb_basis *basis, int wanted)
{
    size_t largest = 0;
    for (int degree = pb_basis_min_degree(basis); degree <= pb_basis_max_degree(basis); degree++) {
        for (int irrep = 0; irrep < pb_complex_irrep_count(pb_basis_group(basis)); irrep++) {
            const size_t rows = rows_to_write(basis, wanted, irrep, degree);
            largest = pbi_max(largest, rows * (2 * (size_t)degree + 1));
        }
    }
    return largest;
}

static pb_status write_degree(table_writer *writer, const pb_basis *basis, int degree, int wanted,
                              pb_harmonics harmonics, double *entries)
{
    const char *mark = harmonics == PB_HARMONICS_REAL ? PBI_REAL_HARMONICS_LINE "\n" : "";
    for (int irrep = 0; irrep < pb_complex_irrep_count(pb_basis_group(basis)); irrep++) {
        const size_t rows = rows_to_write(basis, wanted, irrep, degree);
        if (rows > 0) {
            put(writer, mark);
            mark = "";
            PBI_TRY(pbi_table_entries(basis, degree, irrep, harmonics, entries));
            PBI_TRY(write_block(writer, degree, irrep + 1, rows, entries));
        }
    }
    return flush(writer);
}

static pb_status check_wanted(const pb_basis *basis, int complex_irrep)
{
    if (complex_irrep == PB_ALL_IRREPS) {
        return PB_OK;
    }
    const pb_group *group = pb_basis_group(basis);
    PBI_TRY(pbi_check_complex_irrep(group, complex_irrep));
    const int held = pb_basis_irrep(basis);
    if (held != PB_ALL_IRREPS && held != pb_complex_irrep_parent(group, complex_irrep)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The basis holds the irrep %s alone, and not %s.",
                        pb_irrep_name(group, held), pb_complex_irrep_name(group, complex_irrep));
    }
    return PB_OK;
}

pb_status pb_table_write(const pb_basis *basis, int complex_irrep, pb_harmonics harmonics,
                         pb_output_fn output, void *user_data)
{
    PBI_REQUIRE(basis);
    PBI_REQUIRE(output);
    PBI_TRY(pbi_check_table_group(pb_basis_group(basis)));
    PBI_TRY(pbi_check_harmonics(harmonics));
    PBI_TRY(check_wanted(basis, complex_irrep));
    table_writer *writer = pbi_alloc(1, sizeof *writer);
    double *entries = pbi_alloc(largest_block(basis, complex_irrep), 2 * sizeof(double));
    pb_status status = PB_ERROR_NO_MEMORY;
    if (writer != NULL && entries != NULL) {
        writer->output = output;
        writer->user_data = user_data;
        writer->length = 0;
        status = PB_OK;
    }
    for (int degree = pb_basis_min_degree(basis);
         status == PB_OK && degree <= pb_basis_max_degree(basis); degree++) {
        status = write_degree(writer, basis, degree, complex_irrep, harmonics, entries);
    }
    pbi_free(entries);
    pbi_free(writer);
    return status;
}
