/* Trims, compares and quotes names in UTF-8. */
#include "base/text.h"

#include "base/sizes.h"

#include <stdio.h>
#include <string.h>

/* Pasting brings no-break, thin, zero-width and wide spaces, and byte-order marks. */
static const char *const spaces[] = {
    " ",        "\t",           "\n",           "\v",           "\f",           "\r",
    "\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\x8b", "\xe2\x80\xaf", "\xe3\x80\x80", "\xef\xbb\xbf"};

/* The bytes of one space at the start of a word or at its end, or 0. */
static size_t space_length(pbi_word word, bool at_end)
{
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++) {
        const size_t length = strlen(spaces[i]);
        if (length <= word.length &&
            memcmp(word.start + (at_end ? word.length - length : 0), spaces[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

pbi_word pbi_trimmed(const char *text)
{
    pbi_word word = {text, strlen(text)};
    for (size_t length; (length = space_length(word, false)) > 0;) {
        word = (pbi_word){word.start + length, word.length - length};
    }
    for (size_t length; (length = space_length(word, true)) > 0;) {
        word.length -= length;
    }
    return word;
}

bool pbi_same_word(pbi_word word, const char *name)
{
    if (word.length != strlen(name)) {
        return false;
    }
    for (size_t i = 0; i < word.length; i++) {
        if (lower_case(word.start[i]) != lower_case(name[i])) {
            return false;
        }
    }
    return true;
}

int pbi_quoted_length(pbi_word word)
{
    size_t length = pbi_min(word.length, 40);
    /* Never cut inside a UTF-8 character. */
    while (length > 0 && length < word.length && (word.start[length] & 0xc0) == 0x80) {
        length--;
    }
    return (int)length;
}

void pbi_list_append(char *list, size_t capacity, const char *item)
{
    const size_t used = strlen(list);
    snprintf(list + used, capacity - used, "%s%s", used > 0 ? ", " : "", item);
}
