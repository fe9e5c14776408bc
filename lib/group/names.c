/* From a name to a group, or to a message with the names that would do. */
#include "base/error.h"
#include "base/text.h"
#include "group/build.h"
#include "group/frames.h"
#include "group/hermann_mauguin.h"

#include <stdio.h>
#include <string.h>

#define MIRROR_TYPES " With mirrors, use Cs, Ci, Cnv, Cnh, S2n, Dnh, Dnd, Td, Th, Oh or Ih."
#define ALL_TYPES                                                                                  \
    "Use Cn or Dn (such as C5 or D7), T, O or I, or a frame such as relion:I." MIRROR_TYPES        \
    " Hermann-Mauguin symbols, such as 422, 532 and -43m, have no spaces."

enum {
    LARGEST_NUMBER = 2 * PB_MAX_AXIS_ORDER, /* of S2n */
    RESPELLED_SIZE = 4 * PBI_NAME_SIZE
};

/* What a name seems to mean, for spelling candidates and for the message. */
typedef struct reading {
    pbi_word word;
    pbi_word symbol; /* such as "D7h" in "relion:D7h" and in "D7h:y" */
    pbi_word letter;
    pbi_word after; /* what follows the letter and digits of the symbol */
    int number;     /* -1 without digits; capped just above the largest */
    bool has_type;
    pbi_type type;
} reading;

static const char *const programs[] = {"relion", "cryosparc", "cistem", "eman2", "scipion"};

static pbi_word symbol_of(pbi_word word)
{
    const char *colon = memchr(word.start, ':', word.length);
    if (colon == NULL) {
        return word;
    }
    const pbi_word before = {word.start, (size_t)(colon - word.start)};
    for (size_t i = 0; i < sizeof programs / sizeof programs[0]; i++) {
        if (pbi_same_word(before, programs[i])) {
            return (pbi_word){colon + 1, word.length - before.length - 1};
        }
    }
    return before;
}

/* The group with mirrors that a symbol stands for, as a series and its n. */
static pbi_series read_series(const reading *read, int *n)
{
    const bool is_c = pbi_same_word(read->letter, "C");
    *n = read->number;
    if (is_c && pbi_same_word(read->after, "s") && *n < 0) {
        *n = 1;
        return PBI_CNH;
    }
    if (is_c && pbi_same_word(read->after, "i") && *n % 2 != 0) { /* Ci, and C3i for S6 */
        *n = *n < 0 ? 1 : *n;
        return PBI_S2N;
    }
    if (pbi_same_word(read->letter, "D") && pbi_same_word(read->after, "v")) {
        return PBI_DND;
    }
    for (pbi_series series = PBI_CNV; series < PBI_N_SERIES; series++) {
        if (pbi_same_word(read->letter, pbi_series_letter(series)) &&
            pbi_same_word(read->after, pbi_series_suffix(series))) {
            *n = series != PBI_S2N ? *n : *n % 2 == 0 ? *n / 2 : 0;
            return series;
        }
    }
    return PBI_ROTATIONS_ONLY;
}

static void read_type(reading *read)
{
    static const char *const letters[] = {"C", "D", "T", "O", "I"};
    int n = 0;
    const pbi_series series = read_series(read, &n);
    n = n < 0 ? 0 : n;
    if (series != PBI_ROTATIONS_ONLY) {
        read->has_type = true;
        read->type = pbi_series_member(series, n);
        return;
    }
    for (pbi_family family = PBI_CYCLIC; family <= PBI_ICOSAHEDRAL; family++) {
        if (pbi_same_word(read->letter, letters[family])) {
            read->has_type = true;
            read->type = pbi_rotation_type(family, n);
        }
    }
}

static reading read_name(const char *name)
{
    reading read = {.word = pbi_trimmed(name), .number = -1};
    read.symbol = symbol_of(read.word);
    read.letter = (pbi_word){read.symbol.start, read.symbol.length > 0};
    size_t at = read.letter.length;
    for (; at < read.symbol.length && read.symbol.start[at] >= '0' && read.symbol.start[at] <= '9';
         at++) {
        const int number = (read.number < 0 ? 0 : 10 * read.number) + (read.symbol.start[at] - '0');
        read.number = number > LARGEST_NUMBER ? LARGEST_NUMBER + 1 : number;
    }
    read.after = (pbi_word){read.symbol.start + at, read.symbol.length - at};
    read_type(&read);
    return read;
}

/* What stands before the symbol, such as "relion:", and after it, such as ":y". */
static pbi_word prefix_of(const reading *read)
{
    return (pbi_word){read->word.start, (size_t)(read->symbol.start - read->word.start)};
}

static pbi_word suffix_of(const reading *read)
{
    return (pbi_word){read->symbol.start + read->symbol.length,
                      read->word.length - prefix_of(read).length - read->symbol.length};
}

/* As in "chimerax:I", where what stands before the colon is too long for a symbol. */
static bool names_unknown_program(const reading *read)
{
    return suffix_of(read).length > 0 && read->after.length + !read->has_type > 3;
}

static bool n_fits(pbi_type type)
{
    const int n = pbi_proper_type(type).n;
    return pbi_is_polyhedral(type.family) || (n >= 1 && n <= PB_MAX_AXIS_ORDER);
}

static bool starts_with_zero(const reading *read)
{
    return read->symbol.length > 2 && read->symbol.start[1] == '0';
}

/* The name with another symbol in the place of its own. */
static void respell(const reading *read, const char *symbol, char name[RESPELLED_SIZE])
{
    const pbi_word prefix = prefix_of(read);
    const pbi_word suffix = suffix_of(read);
    snprintf(name, RESPELLED_SIZE, "%.*s%s%.*s", pbi_quoted_length(prefix), prefix.start, symbol,
             pbi_quoted_length(suffix), suffix.start);
}

/* Axial groups with mirrors have other symbols too, such as C1h for Cs and D3v for D3d. */
static bool is_named(const reading *read, const char *name)
{
    if (read->type.mirrors == PBI_NO_MIRRORS || pbi_is_polyhedral(read->type.family)) {
        return pbi_same_word(read->word, name);
    }
    char symbol[PBI_NAME_SIZE];
    char usual[RESPELLED_SIZE];
    pbi_type_symbol(read->type, prefix_of(read).length > 0, symbol);
    respell(read, symbol, usual);
    return !starts_with_zero(read) && pbi_same_word((pbi_word){usual, strlen(usual)}, name);
}

/* The frame with this name, or -1. `candidates` gets all the names of the type. */
static int find_frame(const reading *read, char *candidates, size_t capacity)
{
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        char names[PBI_MAX_ALIASES][PBI_NAME_SIZE];
        const int count =
            pbi_is_frame_of(frame, read->type) ? pbi_frame_names(frame, read->type, names) : 0;
        for (int alias = 0; alias < count; alias++) {
            if (is_named(read, names[alias])) {
                return frame;
            }
            pbi_list_append(candidates, capacity, names[alias]);
        }
    }
    return -1;
}

static const char *reason_unknown(const reading *read)
{
    if (starts_with_zero(read)) {
        return "its number starts with a zero";
    }
    if (pbi_same_word(prefix_of(read), "relion:") && pbi_relion_mistakes(read->type)) {
        return read->type.family == PBI_CYCLIC
                   ? "RELION 3.1 makes the operators of Cnh in place of S2n if n is even"
                   : "RELION 3.1 makes the operators of Dnh in place of Dnd if n is even";
    }
    if (prefix_of(read).length > 0) {
        return "the frame that this program means by it is not established";
    }
    if (pbi_same_word(suffix_of(read), ":custom")) {
        return "a custom frame comes from rotation matrices, not from a name";
    }
    return "no frame has that name";
}

pb_status pb_group_new(const char *name, pb_group **group)
{
    PBI_REQUIRE(name);
    PBI_REQUIRE(group);
    reading read = read_name(name);
    const pbi_word typed = read.word;
    const int quoted = pbi_quoted_length(typed);
    char symbol[PBI_NAME_SIZE];
    char translated[RESPELLED_SIZE];
    if (pbi_from_hermann_mauguin(read.symbol, symbol)) {
        respell(&read, symbol, translated);
        read = read_name(translated);
    }
    if (names_unknown_program(&read)) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME,
                        "There is no group '%.*s': the programs with known frames are relion, "
                        "cryosparc, cistem, eman2 and scipion. " ALL_TYPES,
                        quoted, typed.start);
    }
    const bool has_stray_letter = read.type.mirrors == PBI_NO_MIRRORS && read.after.length == 1;
    if (!read.has_type || has_stray_letter) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME, "There is no group '%.*s'. " ALL_TYPES, quoted,
                        typed.start);
    }
    if (!n_fits(read.type)) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME,
                        "There is no group '%.*s': %s a number n from 1 to %d. " ALL_TYPES, quoted,
                        typed.start,
                        pbi_same_word(read.letter, "S") ? "an odd Sn is named Cnh, and S2n needs"
                                                        : "Cn and Dn need",
                        PB_MAX_AXIS_ORDER);
    }
    char candidates[512] = "";
    const int frame = find_frame(&read, candidates, sizeof candidates);
    if (frame < 0) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME, "There is no group '%.*s': %s. Use one of %s.%s%s",
                        quoted, typed.start, reason_unknown(&read), candidates,
                        read.type.family == PBI_ICOSAHEDRAL ? " A bare I is not RELION's." : "",
                        read.type.mirrors == PBI_NO_MIRRORS ? MIRROR_TYPES : "");
    }
    PBI_TRY(pbi_group_new(read.type, group));
    pbi_set_frame(*group, pbi_frame_rotation(frame));
    return PB_OK;
}
