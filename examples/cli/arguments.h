/* The command line. */
#ifndef TOOL_ARGUMENTS_H
#define TOOL_ARGUMENTS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum option_id {
    OPTION_MAX_DEGREE,
    OPTION_MIN_DEGREE,
    OPTION_IRREP,
    OPTION_FORMAT,
    OPTION_REAL,
    OPTION_COMPLEX,
    OPTION_DEGREES,
    OPTION_TO_TABLE,
    OPTION_TRANSPOSE,
    OPTION_COLUMNS,
    OPTION_SEPARATOR,
    OPTION_TOLERANCE,
    OPTION_OUTPUT,
    OPTION_THREADS,
    OPTION_MEMORY_CAP,
    OPTION_NO_PROGRESS,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT
} option_id;

#define FLAG(name) (1U << OPTION_##name)

typedef enum output_format {
    FORMAT_TABLE,
    FORMAT_CSV,
    FORMAT_JSON,
    FORMAT_NPY
} output_format;

enum {
    MAX_OPERANDS = 3
};

typedef struct arguments {
    const struct command *command;      /* NULL for a bare --help or --version */
    const char *operands[MAX_OPERANDS]; /* the group, then files; NULL if left out */
    const char *values[OPTION_COUNT];   /* NULL if not given; "" for a flag */
    int min_degree;
    int max_degree; /* -1 if not given */
    output_format format;
    char separator; /* 0 to detect it */
    double tolerance;
    int threads;
    size_t memory_cap;
} arguments;

typedef struct command {
    const char *name;
    const char *usage;
    const char *summary;
    const char *details; /* for --help, with examples */
    const char *required_operands[MAX_OPERANDS];
    int max_operands;
    unsigned options; /* besides those that every command takes */
    bool needs_max_degree;
    output_format default_format;
    int (*run)(const arguments *given); /* gives the exit status; NULL if Python has it */
} command;

/* `commands` ends with NULL. A wrong command line ends the tool, and so does one for Python. */
arguments parse_arguments(int argc, char **argv, const command *const *commands);

/* The lines of --help for the options of a command, or for the common ones. */
void output_option_help(const command *chosen);

static inline bool has(const arguments *given, option_id option)
{
    return given->values[option] != NULL;
}

#endif
