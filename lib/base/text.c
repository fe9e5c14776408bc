#include "base/text.h"

#include "base/sizes.h"

#include <stdio.h>
#include <string.h>

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

pbi_word pbi_trimmed(const char *text)
{
    while (is_space(*text)) {
        text++;
    }
    size_t length = strlen(text);
    while (length > 0 && is_space(text[length - 1])) {
        length--;
    }
    return (pbi_word){text, length};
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
