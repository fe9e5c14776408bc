/* Reads a particle from the REMARK 350 and atom records of a file in the PDB format. */
#include "particle.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    COLUMNS = 80,
    RESIDUE_COLUMNS = 6 /* the chain, the residue number and the insertion code */
};

typedef struct chain_set {
    bool holds[UCHAR_MAX + 1];
} chain_set;

typedef struct biomt {
    double rotation[9];
    double shift[3];
    chain_set chains;
} biomt;

typedef struct atom {
    double xyz[3];
    unsigned char residue[RESIDUE_COLUMNS];
} atom;

typedef struct reader {
    const char *path;
    FILE *file;
    size_t line_number;
    char line[COLUMNS + 1]; /* padded with spaces */
    size_t length;          /* without the padding */

    int n_biomolecules;
    chain_set chains; /* those that the next operators apply to */
    biomt *operators;
    size_t n_rows; /* three for each operator */
    atom *atoms;
    size_t n_atoms;
} reader;

static _Noreturn void fail_at_line(const reader *in, const char *problem)
{
    fail("%s, line %zu: %s", in->path, in->line_number, problem);
}

/* Zero bytes are dropped, which turns UTF-16 into the ASCII that the records hold. */
static int next_byte(reader *in)
{
    int byte = 0;
    while (byte == 0) {
        byte = getc(in->file);
    }
    if (byte == EOF && ferror(in->file)) {
        fail("%s: %s.", in->path, strerror(errno));
    }
    return byte;
}

/* Lines end in LF, CRLF or CR. No record starts outside ASCII, so that is a byte-order mark. */
static bool next_line(reader *in)
{
    memset(in->line, ' ', COLUMNS);
    in->length = 0;
    in->line_number++;
    int byte = next_byte(in);
    for (; byte != EOF && byte != '\n' && byte != '\r'; byte = next_byte(in)) {
        if (in->length < COLUMNS && (in->length > 0 || byte < 0x80)) {
            in->line[in->length++] = (char)byte;
        }
    }
    if (byte == '\r') {
        const int following = next_byte(in);
        if (following != '\n') {
            ungetc(following, in->file);
        }
    }
    return byte != EOF || in->length > 0;
}

/* Columns count from 1, as in the format's definition. */
static bool has_text(const reader *in, int column, const char *text)
{
    return strncmp(in->line + column - 1, text, strlen(text)) == 0;
}

/* Reads exactly `count` numbers from a text. */
static bool read_numbers(const char *text, int count, double *numbers)
{
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        numbers[i] = strtod(text, &end);
        if (end == text || !isfinite(numbers[i])) {
            return false;
        }
        text = end;
    }
    return text[strspn(text, " \t")] == '\0';
}

static void read_chains(reader *in, char *list)
{
    for (char *name = strtok(list, " \t,;"); name != NULL; name = strtok(NULL, " \t,;")) {
        if (strcmp(name, "NULL") == 0) {
            in->chains.holds[' '] = true;
        } else if (strlen(name) == 1) {
            in->chains.holds[(unsigned char)name[0]] = true;
        } else {
            fail_at_line(in, "a chain's name must be one character.");
        }
    }
}

/* The text after "BIOMT": the row, the operator's number, three entries and a shift. */
static void read_biomt_row(reader *in, const char *text)
{
    const size_t row = in->n_rows % 3;
    double numbers[5];
    if (text[0] != "123"[row]) {
        fail_at_line(in, "BIOMT records must come in threes, as BIOMT1, BIOMT2 and BIOMT3.");
    }
    if (!read_numbers(text + 1, 5, numbers)) {
        fail_at_line(in, "this BIOMT record is cut short, or does not hold five numbers.");
    }
    in->operators = resize_array(in->operators, in->n_rows / 3 + 1, sizeof *in->operators);
    biomt *last = in->operators + in->n_rows++ / 3;
    memcpy(last->rotation + 3 * row, numbers + 1, sizeof(double[3]));
    last->shift[row] = numbers[4];
    last->chains = in->chains;
}

static void read_remark_350(reader *in)
{
    char *text = in->line + strlen("REMARK 350");
    text += strspn(text, " \t");
    in->n_biomolecules += strncmp(text, "BIOMOLECULE:", strlen("BIOMOLECULE:")) == 0;
    if (in->n_biomolecules > 1) {
        return;
    }
    char *list = strstr(text, "CHAINS:");
    if (list != NULL) {
        if (strncmp(text, "AND ", strlen("AND ")) != 0) {
            in->chains = (chain_set){0};
        }
        read_chains(in, list + strlen("CHAINS:"));
    } else if (strncmp(text, "BIOMT", strlen("BIOMT")) == 0) {
        read_biomt_row(in, text + strlen("BIOMT"));
    }
}

/* Calcium is "CA  " by the format, but some programs mix the two up. */
static bool is_alpha_carbon(const reader *in)
{
    const bool is_calcium = has_text(in, 18, " CA") || has_text(in, 18, "CA ") ||
                            has_text(in, 77, "CA") || has_text(in, 77, "Ca");
    return !is_calcium && (has_text(in, 13, " CA ") || has_text(in, 13, "CA  "));
}

static void read_atom(reader *in)
{
    if (in->length < 54) {
        fail_at_line(in, "this atom record is cut short.");
    }
    if (!is_alpha_carbon(in)) {
        return;
    }
    atom carbon;
    memcpy(carbon.residue, in->line + 21, RESIDUE_COLUMNS);
    for (int i = 0; i < 3; i++) {
        char field[9] = "";
        memcpy(field, in->line + 30 + 8 * i, 8);
        if (!read_numbers(field, 1, carbon.xyz + i)) {
            fail_at_line(in, "columns 31 to 54 do not hold three coordinates.");
        }
    }
    const bool is_further_location =
        !has_text(in, 17, " ") && in->n_atoms > 0 &&
        memcmp(carbon.residue, in->atoms[in->n_atoms - 1].residue, RESIDUE_COLUMNS) == 0;
    if (!is_further_location) {
        in->atoms = resize_array(in->atoms, in->n_atoms + 1, sizeof *in->atoms);
        in->atoms[in->n_atoms++] = carbon;
    }
}

/* Reads to the end of the first model. False if the file ends before that. */
static bool read_records(reader *in)
{
    while (next_line(in)) {
        if (in->line_number == 1 && has_text(in, 1, "\x1f\x8b")) {
            fail("%s is compressed with gzip. Unpack it with gunzip first.", in->path);
        } else if (has_text(in, 1, "data_")) {
            fail("%s is an mmCIF file. This example reads only the PDB format.", in->path);
        } else if (has_text(in, 1, "REMARK 350")) {
            read_remark_350(in);
        } else if (has_text(in, 1, "ATOM ") || has_text(in, 1, "HETATM")) {
            read_atom(in);
        } else if (has_text(in, 1, "END")) {
            return true;
        }
    }
    return false;
}

static particle assemble(const reader *in)
{
    particle shell = {0};
    double *xyz = new_array(in->n_atoms, sizeof(double[3]));
    for (size_t k = 0; k < in->n_rows / 3; k++) {
        const biomt *copy = in->operators + k;
        size_t count = 0;
        for (size_t i = 0; i < in->n_atoms; i++) {
            if (copy->chains.holds[in->atoms[i].residue[0]]) {
                memcpy(xyz + 3 * count++, in->atoms[i].xyz, sizeof(double[3]));
            }
        }
        if (count > 0) {
            add_copy(&shell, copy->rotation, copy->shift, count, xyz);
        }
    }
    free(xyz);
    if (shell.n_copies == 0) {
        fail("%s has no alpha carbons in the chains of its first biomolecule.", in->path);
    }
    if (shell.n_copies == 1) {
        fail("%s states no symmetry: its first biomolecule has one BIOMT operator.", in->path);
    }
    return shell;
}

particle read_pdb(const char *path)
{
    reader in = {.path = path, .file = fopen(path, "rb")};
    if (in.file == NULL) {
        fail("%s: %s.", path, strerror(errno));
    }
    memset(&in.chains, true, sizeof in.chains); /* until a list says otherwise */
    const bool is_whole = read_records(&in);
    fclose(in.file);
    if (in.n_rows == 0) {
        fail("%s has no BIOMT records (REMARK 350) to build a particle from.", path);
    }
    if (!is_whole) {
        fail("%s has no END record, so it may be cut short. If it is whole, add one.", path);
    }
    if (in.n_rows % 3 != 0) {
        fail("%s: the last BIOMT operator lacks a row.", path);
    }
    const particle shell = assemble(&in);
    free(in.operators);
    free(in.atoms);
    return shell;
}
