/*
 * A host program in a locale with a decimal comma. It reads the table at its first argument, which
 * is of I, and prints the table of the same degrees.
 */
#include <polybasis.h>

#include <locale.h>
#include <stdio.h>
#include <string.h>

static int print(const char *text, size_t length, void *stream)
{
    return fwrite(text, 1, length, stream) != length;
}

int main(int argc, char **argv)
{
    if (argc != 2 || setlocale(LC_ALL, "") == NULL ||
        strcmp(localeconv()->decimal_point, ",") != 0) {
        fputs("Usage: locale_host TABLE, in a locale with a decimal comma\n", stderr);
        return 2;
    }
    pb_group *group = NULL;
    pb_table *table = NULL;
    pb_basis *basis = NULL;
    const int failed =
        pb_group_new("I", &group) != PB_OK ||
        pb_table_read(group, argv[1], NULL, &table) != PB_OK ||
        pb_basis_new(group, pb_table_min_degree(table), pb_table_max_degree(table), PB_ALL_IRREPS,
                     NULL, &basis) != PB_OK ||
        pb_table_write(basis, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, print, stdout) != PB_OK;
    fputs(pb_last_error(), stderr);
    pb_basis_free(basis);
    pb_table_free(table);
    pb_group_free(group);
    return failed;
}
