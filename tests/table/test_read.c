#include "tables.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEGREE_0 "0\n1\n{{1.0}}\n"
/* x, y and z, to the published precision. */
#define VECTORS "{{0.707107, 0, -0.707107}, {0.0 + 0.707107i, 0, 0.0 + 0.707107i}, {0, 1.0, 0}}\n"

static text literal(const char *bytes)
{
    return (text){(char *)bytes, strlen(bytes)};
}

static void check_refused(const char *group, text source, pb_status status, const char *words)
{
    pb_table *table = NULL;
    assert_refused(parse_table(group, source, &table), status, words);
    assert_null(table);
}

static void check_is_identity(const char *group, text source, int max_degree)
{
    pb_table *table;
    assert_ok(parse_table(group, source, &table));
    assert_int_equal(pb_table_max_degree(table), max_degree);
    double u[9];
    assert_ok(pb_table_change_of_basis(table, 1, PB_ALL_IRREPS, u, NULL, 9));
    assert_all_near(u, ((double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}), 9, 1e-15);
    pb_table_free(table);
}

static void written_tables_read_back(void **state)
{
    (void)state;
    const char *const names[] = {"T", "O", "I", "I2", "relion:T", "C1", "C5", "C6", "D2", "D7"};
    for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
        pb_basis *basis = new_basis(names[i / 2], 0, 16, PB_ALL_IRREPS);
        text written = {0};
        pb_table *table;
        assert_ok(
            pb_table_write(basis, PB_ALL_IRREPS, (pb_harmonics)(i % 2), append_bytes, &written));
        assert_ok(parse_table(names[i / 2], written, &table));
        assert_near(pb_table_deviation(table), 0, 1e-14);
        assert_int_equal(pb_table_repair_count(table), 0);
        for (int irrep = 0; irrep < pb_complex_irrep_count(pb_basis_group(basis)); irrep++) {
            assert_int_equal(pb_table_irrep_number(table, irrep), irrep + 1);
        }
        pb_table_free(table);
        free(written.bytes);
        pb_basis_free(basis);
    }
}

static void a_table_may_hold_part_of_the_basis(void **state)
{
    (void)state;
    const text invariants = written_table("I", 3, 14, 0);
    pb_table *table;
    assert_ok(parse_table("I", invariants, &table));
    assert_int_equal(pb_table_min_degree(table), 6);
    assert_int_equal(pb_table_max_degree(table), 12);
    assert_int_equal(pb_table_irrep_number(table, 1), 0);
    double u = 0;
    assert_ok(pb_table_change_of_basis(table, 14, 0, NULL, NULL, 0));
    assert_ok(pb_table_change_of_basis(table, 10, 0, &u, NULL, 1));
    assert_near(u, 1, 1e-15);
    assert_refused(pb_table_change_of_basis(table, 15, 0, &u, NULL, 1), PB_ERROR_MISMATCH,
                   "lacks the irrep A at degree 15");
    assert_refused(pb_table_change_of_basis(table, 6, PB_ALL_IRREPS, &u, NULL, 1),
                   PB_ERROR_MISMATCH, "lacks the irrep T1");
    pb_table_free(table);
    free(invariants.bytes);
}

static void the_misprint_is_repaired_and_counted(void **state)
{
    (void)state;
    const text source =
        literal(DEGREE_0 "1\n5\n{{0.707107, 0, -0.707107}, {21.9203, 0, 21.9203}, {0, 1, 0}}");
    check_is_identity("O", source, 1);
    pb_table *table;
    assert_ok(parse_table("O", source, &table));
    assert_int_equal(pb_table_repair_count(table), 1);
    assert_int_equal(pb_table_irrep_number(table, 3), 5);
    pb_table_free(table);
}

static void text_is_read_as_people_save_it(void **state)
{
    (void)state;
    const char *const sources[] = {
        "\xef\xbb\xbf" DEGREE_0 "1\n2\n" VECTORS,
        "Icosahedral table, caf\xe9\n\n# l\n 0 \r\n1 % p\r{{1.}};\n\n(* next *)\n1\n2\n" VECTORS,
        "1\n2\n{ {7.07107D-1,0,\xe2\x88\x92"
        "707.107*^-3},\n {0.707107 I,\t0,\n0.707107*I},{0,1,0} }\n\x1a",
        /* As pasted from a typeset page. */
        "\f1\u20282\v\u2028{{0.707107,\u00a00,\u2009\u20130.707107},\u3000"
        "{0\u202f+\u202f0.707107i, 0, 0.707\u200b107i}, {0, 1, 0}}",
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        check_is_identity("I", literal(sources[i]), 1);
    }
    /* UTF-16 and UTF-32, in either byte order, with and without a mark. */
    for (int kind = 0; kind < 8; kind++) {
        const int size = kind & 1 ? 4 : 2;
        const char *ascii = DEGREE_0 "1\r\n2\r\n" VECTORS;
        text wide = {0};
        for (int i = kind & 2 ? -1 : 0; i < (int)strlen(ascii); i++) {
            const unsigned code = i < 0 ? 0xfeff : (unsigned)ascii[i];
            for (int byte = 0; byte < size; byte++) {
                const char part = (char)(code >> 8 * (kind & 4 ? size - 1 - byte : byte));
                append_bytes(&part, 1, &wide);
            }
        }
        check_is_identity("I", wide, 1);
        wide.length--;
        check_refused("I", wide, PB_ERROR_FORMAT, "line 6: The text is cut short");
        free(wide.bytes);
    }
}

static void malformed_text_is_refused_with_line_and_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"", "line 1: The table holds no block"},
        {"p=1:\n{{1}}\n", "line 2: This matrix has no lines with l and p"},
        {"0\n1\n{0.8, 6.1}\t{0.28}\n", "line 3: Expected a matrix such as"},
        {"0\n0\n{{1}}\n", "line 2: Expected a line with an irrep number"},
        {"0\n1\n1\n", "line 3: Expected a matrix, but found '1'"},
        {"4097\n1\n{{1}}\n", "line 1: The degree 4097 is past the limit"},
        {"0\n1\n{{{1}}}\n", "line 3: Braces are nested deeper"},
        {"0\n1\n{{1, 0}}\n", "Row 1 has more than 1 entries"},
        {"1\n2\n{{1, 0}}\n", "Row 1 has 2 entries, but degree 1 needs 3"},
        {"0\n1\n{{1}, {1}}\n", "more rows than"},
        {"0\n1\n{{NaN}}\n", "The entry 'NaN' is not a finite number"},
        {"0\n1\n{{1e999}}\n", "not a finite number"},
        {"0\n1\n{{1e200}}\n", "Row 1 is damaged"},
        {"0\n1\n{{0.5}}\n", "Row 1 is damaged"},
        {"0\n1\n{{1}} 2\n", "more text after the matrix"},
        {"0\n1\n{{1\n1\n2\n" VECTORS, "line 3: The matrix is cut short"},
        {"0\n1\n{{1}\n1\n2\n" VECTORS, "line 3: Row 1 is followed by neither"},
        {DEGREE_0 "one\n", "line 4: Expected a degree l, but found 'one'"},
        {DEGREE_0 DEGREE_0, "line 6: The block l = 0, p = 1 is out of order"},
        {DEGREE_0 "\x01", "line 4: This is not a text file"},
        {"0\n1\n{{1\x01}}\n", "line 3: This is not a text file"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        check_refused("I", literal(cases[i][0]), PB_ERROR_FORMAT, cases[i][1]);
    }
}

static void every_cut_within_the_last_degree_is_noticed(void **state)
{
    (void)state;
    text before = written_table("O", 0, 4, PB_ALL_IRREPS);
    text whole = written_table("O", 0, 5, PB_ALL_IRREPS);
    for (size_t length = before.length + 1; length < whole.length - 1; length++) {
        check_refused("O", (text){whole.bytes, length}, PB_ERROR_FORMAT, "cut short");
    }
    free(whole.bytes);
    whole = written_table("O", 6, 6, PB_ALL_IRREPS);
    append_bytes(whole.bytes, whole.length, &before);
    check_refused("O", before, PB_ERROR_FORMAT, "lacks the block l = 5");
    free(whole.bytes);
    free(before.bytes);
}

static void input_past_a_limit_is_refused(void **state)
{
    (void)state;
    const struct {
        const char *start;
        char filling[3];
        const char *words;
    } cases[] = {
        {"0\n1\n{{", "11", "limit of 1024 characters"},
        {"0\n1\n{{", " \n", "limit of 1024 characters"},
        {"0\n1\n", "{{", "limit of two"},
        {"# ", "aa", "limit of 1048576 characters"},
        {"", "a\n", "limit of 1000 title lines"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const text source = {(char *)new_doubles(1 << 18), 1 << 21};
        for (size_t k = 0; k < source.length; k++) {
            source.bytes[k] = cases[i].filling[k % 2];
        }
        memcpy(source.bytes, cases[i].start, strlen(cases[i].start));
        check_refused("I", source, PB_ERROR_FORMAT, cases[i].words);
        free(source.bytes);
    }
}

static void another_group_or_frame_is_refused(void **state)
{
    (void)state;
    const char *const names[] = {"I", "I1", "I2", "I3", "O", "T", "relion:T", "D5", "C5"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const text written = written_table(names[i], 0, 6, PB_ALL_IRREPS);
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            if (k != i) {
                check_refused(names[k], written, PB_ERROR_MISMATCH, "another group or frame");
            }
        }
        free(written.bytes);
    }
}

static void wrong_functions_are_refused(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"0\n1\n{{1i}}\n", "not an irrep of I"},
        {"1\n2\n{{0, 1, 0}, {0, 1, 0}, {0, 1, 0}}\n", "not an irrep of I"},
        {DEGREE_0 "1\n1\n" VECTORS, "line 6: The block l = 1, p = 1 is not an irrep"},
        {"0\n1\n{{1.001}}\n", "misses the functions of I by 0.001"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        check_refused("I", literal(cases[i][0]), PB_ERROR_MISMATCH, cases[i][1]);
    }
}

static int cancel_halfway(double fraction, void *last)
{
    assert_true(fraction >= *(double *)last);
    *(double *)last = fraction;
    return fraction > 0.5;
}

static void options_cap_the_memory_and_cancel(void **state)
{
    (void)state;
    const text written = written_table("I", 0, 20, PB_ALL_IRREPS);
    pb_group *group = new_group("I");
    pb_options *options;
    pb_table *table = NULL;
    double last = 0;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_progress(options, cancel_halfway, &last));
    assert_refused(pb_table_parse(group, written.length, written.bytes, options, &table),
                   PB_ERROR_CANCELLED, "");
    assert_true(last > 0.5 && last < 0.7);
    assert_ok(pb_options_set_progress(options, NULL, NULL));
    assert_ok(pb_options_set_memory_cap(options, 20000));
    assert_refused(pb_table_parse(group, written.length, written.bytes, options, &table),
                   PB_ERROR_MEMORY_CAP, "This table");
    assert_null(table);
    pb_options_free(options);
    pb_group_free(group);
    free(written.bytes);
}

static int refuse_output(const char *bytes, size_t length, void *calls)
{
    (void)bytes;
    (void)length;
    return ++*(int *)calls;
}

static void bad_arguments_and_files_are_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 8, 0);
    const pb_group *group = pb_basis_group(basis);
    pb_table *table = NULL;
    assert_refused(pb_table_read(group, "no/such.txt", NULL, &table), PB_ERROR_IO, "no/such.txt");
    assert_refused(pb_table_read(group, ".", NULL, &table), PB_ERROR_IO, "cannot be read");
    assert_refused(pb_table_read(group, "/dev/zero", NULL, &table), PB_ERROR_FORMAT, "not a text");
    assert_refused(pb_table_read(group, NULL, NULL, &table), PB_ERROR_ARGUMENT, "path");
    assert_refused(pb_table_parse(group, 1, NULL, NULL, &table), PB_ERROR_ARGUMENT, "text");
    assert_refused(pb_table_parse(group, 0, NULL, NULL, &table), PB_ERROR_FORMAT, "no block");
    assert_null(table);
    assert_int_equal(pb_table_max_degree(NULL), -1);
    assert_int_equal(pb_table_irrep_number(NULL, 0), -1);
    int calls = 0;
    assert_refused(pb_table_write(basis, 1, PB_HARMONICS_COMPLEX, refuse_output, &calls),
                   PB_ERROR_ARGUMENT, "not 1E");
    assert_refused(pb_table_write(basis, 0, PB_HARMONICS_COMPLEX, refuse_output, &calls),
                   PB_ERROR_IO, "output function");
    assert_int_equal(calls, 1);
    pb_basis_free(basis);
}

/* The path has 401 bytes, so the last 400 start within its first character. */
static void a_long_path_is_shortened_between_characters(void **state)
{
    (void)state;
    char folder[] = "éXXXXXX";
    assert_non_null(mkdtemp(folder));
    char path[402];
    memset(path, '/', sizeof path);
    memcpy(path, folder, sizeof folder - 1);
    memcpy(path + 400, "t", 2);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("0\n1\n{{1", file);
    assert_int_equal(fclose(file), 0);

    pb_group *group = new_group("I");
    pb_table *table = NULL;
    const pb_status status = pb_table_read(group, path, NULL, &table);
    assert_int_equal(remove(path), 0);
    assert_int_equal(remove(folder), 0);
    char expected[500];
    snprintf(expected, sizeof expected, "...%s, line 3: The table is cut short",
             path + strlen("é"));
    assert_refused(status, PB_ERROR_FORMAT, expected);
    pb_group_free(group);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(written_tables_read_back),
        cmocka_unit_test(a_table_may_hold_part_of_the_basis),
        cmocka_unit_test(the_misprint_is_repaired_and_counted),
        cmocka_unit_test(text_is_read_as_people_save_it),
        cmocka_unit_test(malformed_text_is_refused_with_line_and_cause),
        cmocka_unit_test(every_cut_within_the_last_degree_is_noticed),
        cmocka_unit_test(input_past_a_limit_is_refused),
        cmocka_unit_test(another_group_or_frame_is_refused),
        cmocka_unit_test(wrong_functions_are_refused),
        cmocka_unit_test(options_cap_the_memory_and_cancel),
        cmocka_unit_test(bad_arguments_and_files_are_refused),
        cmocka_unit_test(a_long_path_is_shortened_between_characters),
    };
    return RUN_TESTS(tests);
}
