/* Names as users type them. The host's locale plays no part. */
#ifndef PBI_TEXT_H
#define PBI_TEXT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct pbi_word {
    const char *start;
    size_t length;
} pbi_word;

/* The text without the white space around it, in UTF-8. */
pbi_word pbi_trimmed(const char *text);

/* Equality in any case of ASCII letters. */
bool pbi_same_word(pbi_word word, const char *name);

/* The same, where the primes that end the name may also be typed as quotes or as ′ and ″. */
bool pbi_same_symbol(pbi_word word, const char *name);

/* The length to give "%.*s" when a message quotes the word. */
int pbi_quoted_length(pbi_word word);

/* Appends an item to a list with commas, as far as it fits. */
void pbi_list_append(char *list, size_t capacity, const char *item);

#endif
