/*
 * From Hermann–Mauguin's symbols to Schoenflies'. A symbol starts with the order n of the main
 * axis, which has a bar, typed as a minus sign, if its rotation is followed by the inversion. The
 * rest names the two-fold axes and mirrors. See International Tables A, on general point groups.
 */
#include "group/hermann_mauguin.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_DIGITS = 4
};

/* The symbols that follow no series. They come first, so 23 is T and not C23. */
static const char *const single_symbols[][2] = {
    {"23", "T"},     {"m-3", "Th"},   {"m3", "Th"},   {"2/m-3", "Th"},    {"-43m", "Td"},
    {"432", "O"},    {"m-3m", "Oh"},  {"m3m", "Oh"},  {"4/m-32/m", "Oh"}, {"532", "I"},
    {"235", "I"},    {"m-3-5", "Ih"}, {"m-35", "Ih"}, {"m35", "Ih"},      {"2/m-3-5", "Ih"},
    {"-5-3m", "Ih"}, {"-53m", "Ih"},  {"m", "Cs"},    {"mm2", "C2v"},     {"m2m", "C2v"},
    {"mmm", "D2h"},  {"321", "D3"},   {"312", "D3"},  {"3m1", "C3v"},     {"31m", "C3v"},
    {"-3m1", "D3d"}, {"-31m", "D3d"}, {"2", "C2"},    {"12", "C12"},
};

typedef struct series {
    const char *bar;
    const char *ending; /* what follows n */
    int least, step;    /* the n that it takes */
    const char *letter;
    int halves; /* Schoenflies' number is n times this over 2 */
    const char *suffix;
} series;

static const series all_series[] = {
    {"", "22", 2, 1, "D", 2, ""},        {"", "2", 3, 2, "D", 2, ""},
    {"", "m", 3, 2, "C", 2, "v"},        {"", "mm", 2, 1, "C", 2, "v"},
    {"", "/m", 1, 1, "C", 2, "h"},       {"", "/mmm", 2, 1, "D", 2, "h"},
    {"", "/m2/m2/m", 2, 2, "D", 2, "h"}, {"-", "", 1, 2, "S", 4, ""},
    {"-", "", 2, 4, "C", 1, "h"},        {"-", "", 4, 4, "S", 2, ""},
    {"-", "m", 3, 2, "D", 2, "d"},       {"-", "2/m", 3, 2, "D", 2, "d"},
    {"-", "2m", 4, 4, "D", 1, "d"},      {"-", "m2", 4, 4, "D", 1, "d"},
    {"-", "2m", 6, 4, "D", 1, "h"},      {"-", "m2", 6, 4, "D", 1, "h"},
};

/* Takes `start` off the front of the word, if it is there. */
static bool take(pbi_word *word, const char *start)
{
    const size_t length = strlen(start);
    if (length > word->length || memcmp(word->start, start, length) != 0) {
        return false;
    }
    *word = (pbi_word){word->start + length, word->length - length};
    return true;
}

/* The word in small letters, with each bar as "-" before its digit. False if it is too long. */
static bool spell_plainly(pbi_word word, char plain[PBI_NAME_SIZE])
{
    size_t length = 0;
    for (; word.length > 0 && length < PBI_NAME_SIZE - 1; length++) {
        if (take(&word, "−") || take(&word, "–")) {
            plain[length] = '-';
        } else if (length > 0 && (take(&word, "\xcc\x84") || take(&word, "\xcc\x85"))) {
            /* A combining macron or overline follows the digit that it stands over. */
            plain[length] = plain[length - 1];
            plain[length - 1] = '-';
        } else if (take(&word, "M")) {
            plain[length] = 'm';
        } else {
            plain[length] = *word.start++;
            word.length--;
        }
    }
    plain[length] = '\0';
    return word.length == 0;
}

/* The n of a text that reads bar, n, ending. Otherwise 0. */
static int order_between(const char *text, const char *bar, const char *ending)
{
    pbi_word rest = {text, strlen(text)};
    if (!take(&rest, bar) || rest.length <= strlen(ending) || rest.start[0] == '0') {
        return 0;
    }
    const size_t digits = rest.length - strlen(ending);
    if (digits > MOST_DIGITS || strspn(rest.start, "0123456789") < digits ||
        strcmp(rest.start + digits, ending) != 0) {
        return 0;
    }
    int n = 0;
    for (size_t i = 0; i < digits; i++) {
        n = 10 * n + (rest.start[i] - '0');
    }
    return n;
}

bool pbi_from_hermann_mauguin(pbi_word word, char symbol[PBI_NAME_SIZE])
{
    char plain[PBI_NAME_SIZE];
    if (!spell_plainly(word, plain)) {
        return false;
    }
    for (size_t i = 0; i < sizeof single_symbols / sizeof *single_symbols; i++) {
        if (strcmp(plain, single_symbols[i][0]) == 0) {
            snprintf(symbol, PBI_NAME_SIZE, "%s", single_symbols[i][1]);
            return true;
        }
    }
    for (size_t i = 0; i < sizeof all_series / sizeof *all_series; i++) {
        const series *rule = &all_series[i];
        const int n = order_between(plain, rule->bar, rule->ending);
        if (n >= rule->least && (n - rule->least) % rule->step == 0) {
            snprintf(symbol, PBI_NAME_SIZE, "%s%d%s", rule->letter, n * rule->halves / 2,
                     rule->suffix);
            return true;
        }
    }
    /*
     * A number alone is Cn. But older texts write 42 and 62 for D4 and D6, and three digits are
     * more likely a slip, or a setting such as 121, than an axis of that order.
     */
    const int n = order_between(plain, "", "");
    if (n == 0 || n % 10 == 2 || n >= 100) {
        return false;
    }
    snprintf(symbol, PBI_NAME_SIZE, "C%d", n);
    return true;
}
