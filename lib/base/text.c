/* Trims, compares and quotes names in UTF-8. */
#include "base/text.h"

#include "base/sizes.h"

#include <stdio.h>
#include <string.h>

/* Pasting brings no-break, thin, zero-width and wide spaces, and byte-order marks. */
static const char *const spaces[] = {
    " ",        "\t",           "\n",           "\v",           "\f",           "\r",
    "\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\x8b", "\xe2\x80\xaf", "\xe3\x80\x80", "\xef\xbb\xbf"};

static bool ends_with(pbi_word word, const char *end)
{
    const size_t length = strlen(end);
    return length <= word.length && memcmp(word.start + word.length - length, end, length) == 0;
}

/* The bytes of one space at the start of a word or at its end, or 0. */
static size_t space_length(pbi_word word, bool at_end)
{
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++) {
        const size_t length = strlen(spaces[i]);
        if (ends_with((pbi_word){word.start, at_end ? word.length : pbi_min(word.length, length)},
                      spaces[i])) {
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

static bool same_letters(pbi_word word, pbi_word other)
{
    if (word.length != other.length) {
        return false;
    }
    for (size_t i = 0; i < word.length; i++) {
        if (lower_case(word.start[i]) != lower_case(other.start[i])) {
            return false;
        }
    }
    return true;
}

bool pbi_same_word(pbi_word word, const char *name)
{
    return same_letters(word, (pbi_word){name, strlen(name)});
}

/* Takes the primes off the end of a word, and counts them. */
static int strip_primes(pbi_word *word)
{
    /* Single and double in turn: ASCII, true primes, and what word processors make of quotes. */
    static const char *const primes[] = {"'", "\"", "′", "″", "’", "”"};
    int count = 0;
    for (size_t i = 0; i < sizeof primes / sizeof *primes;) {
        if (ends_with(*word, primes[i])) {
            word->length -= strlen(primes[i]);
            count += 1 + (int)(i % 2);
            i = 0;
        } else {
            i++;
        }
    }
    return count;
}

bool pbi_same_symbol(pbi_word word, const char *name)
{
    pbi_word other = {name, strlen(name)};
    return strip_primes(&word) == strip_primes(&other) && same_letters(word, other);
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
