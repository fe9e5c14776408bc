/* Tables in memory, for the tests. */
#ifndef TESTS_TABLES_H
#define TESTS_TABLES_H

#include "support/support.h"

/* Starts zeroed, and ends in a NUL. Release `bytes` with free(). */
typedef struct text {
    char *bytes;
    size_t length;
} text;

/* A pb_output_fn whose user data is a text. */
int append_bytes(const char *bytes, size_t length, void *user_data);
void append(text *to, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* What the library writes for a basis. */
text written_table(const char *group_name, int min_degree, int max_degree, int irrep);

pb_status parse_table(const char *group_name, text source, pb_table **table);

#endif
