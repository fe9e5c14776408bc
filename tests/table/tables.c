#include "tables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int append_bytes(const char *bytes, size_t length, void *user_data)
{
    text *to = user_data;
    char *grown = realloc(to->bytes, to->length + length + 1);
    if (grown == NULL) {
        abort();
    }
    memcpy(grown + to->length, bytes, length);
    to->bytes = grown;
    to->length += length;
    grown[to->length] = '\0';
    return 0;
}

void append(text *to, const char *format, ...)
{
    char piece[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    append_bytes(piece, strlen(piece), to);
}

text written_table(const char *group_name, int min_degree, int max_degree, int irrep)
{
    text written = {0};
    pb_basis *basis = new_basis(group_name, min_degree, max_degree, irrep);
    assert_ok(pb_table_write(basis, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, append_bytes, &written));
    pb_basis_free(basis);
    return written;
}

pb_status parse_table(const char *group_name, text source, pb_table **table)
{
    pb_group *group = new_group(group_name);
    const pb_status status = pb_table_parse(group, source.length, source.bytes, NULL, table);
    pb_group_free(group);
    return status;
}
