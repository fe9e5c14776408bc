/* From a name to a group, or to a message with the names that would do. */
#include "base/error.h"
#include "base/text.h"
#include "group/build.h"
#include "group/frames.h"

#include <string.h>

#define ALL_TYPES "Use Cn or Dn (such as C5 or D7), T, O or I, or a frame such as relion:I."

/* What a name seems to mean, for spelling candidates and for the message. */
typedef struct reading {
    pbi_word word;
    pbi_word type; /* such as "D7" in "relion:D7" and in "D7:y" */
    bool has_family;
    pbi_family family;
    int n;          /* -1 without digits; capped just above the limit */
    pbi_word after; /* what follows the letter and digits of the type */
} reading;

static const char *const programs[] = {"relion", "cryosparc", "cistem", "eman2", "scipion"};

static pbi_word type_of(pbi_word word)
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

static reading read_name(const char *name)
{
    static const char *const letters[] = {"C", "D", "T", "O", "I"};
    reading read = {.word = pbi_trimmed(name), .n = -1};
    read.type = type_of(read.word);
    for (pbi_family family = PBI_CYCLIC; family <= PBI_ICOSAHEDRAL; family++) {
        if (read.type.length > 0 &&
            pbi_same_word((pbi_word){read.type.start, 1}, letters[family])) {
            read.has_family = true;
            read.family = family;
        }
    }
    size_t at = read.has_family;
    for (; at < read.type.length && read.type.start[at] >= '0' && read.type.start[at] <= '9';
         at++) {
        const int number = (read.n < 0 ? 0 : 10 * read.n) + (read.type.start[at] - '0');
        read.n = number > PB_MAX_AXIS_ORDER ? PB_MAX_AXIS_ORDER + 1 : number;
    }
    read.after = (pbi_word){read.type.start + at, read.type.length - at};
    return read;
}

/* As in "chimerax:I", where what stands before the colon is too long for a type. */
static bool names_unknown_program(const reading *read)
{
    return read->type.start == read->word.start && read->type.length < read->word.length &&
           read->after.length > 3;
}

static bool n_fits(const reading *read)
{
    return pbi_is_polyhedral(read->family) || (read->n >= 1 && read->n <= PB_MAX_AXIS_ORDER);
}

/* The frame with this name, or -1. `candidates` gets all the names of the family. */
static int find_frame(const reading *read, char *candidates, size_t capacity)
{
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        char name[PBI_NAME_SIZE];
        for (int alias = 0; pbi_frame_family(frame) == read->family &&
                            pbi_frame_spelling(frame, alias, read->n, name);
             alias++) {
            if (pbi_same_word(read->word, name)) {
                return frame;
            }
            pbi_list_append(candidates, capacity, name);
        }
    }
    return -1;
}

static const char *reason_unknown(const reading *read)
{
    static const char *const mirrors[] = {"h", "v", "d", "i", "s"};
    for (size_t i = 0; i < sizeof mirrors / sizeof mirrors[0]; i++) {
        if (pbi_same_word(read->after, mirrors[i])) {
            return "that group has mirrors, and only groups of rotations are supported";
        }
    }
    if (read->type.length > 2 && read->type.start[1] == '0') {
        return "its number starts with a zero";
    }
    const size_t prefix = (size_t)(read->type.start - read->word.start);
    if (prefix > 0) {
        return "the frame that this program means by it is not established";
    }
    const pbi_word suffix = {read->type.start + read->type.length,
                             read->word.length - read->type.length};
    if (pbi_same_word(suffix, ":custom")) {
        return "a custom frame comes from rotation matrices, not from a name";
    }
    return "no frame has that name";
}

pb_status pb_group_new(const char *name, pb_group **group)
{
    PBI_REQUIRE(name);
    PBI_REQUIRE(group);
    const reading read = read_name(name);
    const int quoted = pbi_quoted_length(read.word);
    if (names_unknown_program(&read)) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME,
                        "There is no group '%.*s': the programs with known frames are relion, "
                        "cryosparc, cistem, eman2 and scipion. " ALL_TYPES,
                        quoted, read.word.start);
    }
    if (!read.has_family) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME, "There is no group '%.*s'. " ALL_TYPES, quoted,
                        read.word.start);
    }
    if (!n_fits(&read)) {
        return PBI_FAIL(
            PB_ERROR_GROUP_NAME,
            "There is no group '%.*s': Cn and Dn need a number n from 1 to %d. " ALL_TYPES, quoted,
            read.word.start, PB_MAX_AXIS_ORDER);
    }
    char candidates[512] = "";
    const int frame = find_frame(&read, candidates, sizeof candidates);
    if (frame < 0) {
        return PBI_FAIL(PB_ERROR_GROUP_NAME, "There is no group '%.*s': %s. Use one of %s.%s",
                        quoted, read.word.start, reason_unknown(&read), candidates,
                        read.family == PBI_ICOSAHEDRAL ? " A bare I is not RELION's." : "");
    }
    PBI_TRY(pbi_group_new(read.family, read.n, group));
    pbi_set_frame(*group, pbi_frame_rotation(frame));
    return PB_OK;
}
