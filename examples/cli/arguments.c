/* Parses the command line with getopt_long(), and checks it against the command. */
#include "arguments.h"

#include "output.h"
#include "python.h"
#include "report.h"

#include <getopt.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FIRST_LONG_CODE = 256
};

static const unsigned common_options = FLAG(OUTPUT) | FLAG(THREADS) | FLAG(MEMORY_CAP) |
                                       FLAG(NO_PROGRESS) | FLAG(HELP) | FLAG(VERSION);

static const struct {
    const char *name;
    const char *value; /* NULL for a flag */
    const char *help;
} options[OPTION_COUNT] = {
    [OPTION_MAX_DEGREE] = {"max-degree", "L", "the highest degree"},
    [OPTION_MIN_DEGREE] = {"min-degree", "L", "the lowest degree (default 0)"},
    [OPTION_IRREP] = {"irrep", "NAME", "only this irrep, such as A or T1"},
    [OPTION_FORMAT] = {"format", "NAME", "table, csv, json or npy"},
    [OPTION_REAL] = {"real", NULL, "the real form"},
    [OPTION_COMPLEX] = {"complex", NULL, "the complex form"},
    [OPTION_DEGREES] = {"degrees", NULL, "theta and phi are in degrees, not radians"},
    [OPTION_TO_TABLE] = {"to-table", NULL, "convert from this library's basis to the table's"},
    [OPTION_TRANSPOSE] = {"transpose", NULL, "the input has a line a set, a column a function"},
    [OPTION_COLUMNS] = {"columns", "NAMES", "the input's columns, with commas between"},
    [OPTION_SEPARATOR] = {"separator", "NAME", "comma, semicolon, tab or space (default: detect)"},
    [OPTION_TOLERANCE] = {"tolerance", "X", "the largest error that passes (default 1e-10)"},
    [OPTION_OUTPUT] = {"output", "FILE", "write to FILE, whole or not at all"},
    [OPTION_THREADS] = {"threads", "N", "use N threads; 0 is one a processor (default 1)"},
    [OPTION_MEMORY_CAP] = {"memory-cap", "GIB",
                           "the most for a basis or table (default 8 or less)"},
    [OPTION_NO_PROGRESS] = {"no-progress", NULL, "never draw a progress bar"},
    [OPTION_HELP] = {"help", NULL, "print this help"},
    [OPTION_VERSION] = {"version", NULL, "print the version"},
};

static const char *const format_names[] = {"table", "csv", "json", "npy", NULL};

void output_option_help(const command *chosen)
{
    const unsigned shown = common_options | (chosen == NULL ? 0 : chosen->options);
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (shown >> id & 1) {
            char usage[40];
            snprintf(usage, sizeof usage, "%s--%s %s",
                     id == OPTION_OUTPUT ? "-o, "
                     : id == OPTION_HELP ? "-h, "
                                         : "    ",
                     options[id].name, options[id].value == NULL ? "" : options[id].value);
            output_printf("  %-22s %s\n", usage, options[id].help);
        }
    }
}

static void add_operand(arguments *given, const char *word, const command *const *commands)
{
    if (given->command == NULL) {
        if (strcmp(word, "help") == 0) {
            given->values[OPTION_HELP] = "";
            return;
        }
        while (*commands != NULL && strcmp((*commands)->name, word) != 0) {
            commands++;
        }
        if (*commands == NULL) {
            fail_usage("There is no command '%s'.", word);
        }
        given->command = *commands;
        return;
    }
    for (int i = 0; i < given->command->max_operands; i++) {
        if (given->operands[i] == NULL) {
            given->operands[i] = word;
            return;
        }
    }
    fail_usage("'%s' is one argument too many. Usage: polybasis %s", word, given->command->usage);
}

static void add_option(arguments *given, int code, const char *word)
{
    if (code == ':') {
        fail_usage("The option '%s' needs a value.", word);
    }
    if (code == '?' && optopt >= FIRST_LONG_CODE) {
        fail_usage("The option '--%s' takes no value.", options[optopt - FIRST_LONG_CODE].name);
    }
    if (code == '?' && optopt != 0) {
        fail_usage("There is no option '-%c'.", optopt);
    }
    if (code == '?') {
        fail_usage("There is no option '%s'.", word);
    }
    const int id = code == 'o' ? OPTION_OUTPUT : code == 'h' ? OPTION_HELP : code - FIRST_LONG_CODE;
    if (options[id].value != NULL && optarg[0] == '\0') {
        fail_usage("The option '--%s' has an empty value.", options[id].name);
    }
    given->values[id] = options[id].value == NULL ? "" : optarg;
}

/* getopt_long() takes the start of a name, which a later option could make ambiguous. */
static void refuse_abbreviation(int id, char **argv)
{
    const char *word = argv[optind - 1 - (optarg == argv[optind - 1])];
    const int length = (int)strcspn(word, "=");
    if ((size_t)length != strlen("--") + strlen(options[id].name)) {
        fail_usage("There is no option '%.*s'. Did you mean --%s?", length, word, options[id].name);
    }
}

static void hand_over_if_python(const arguments *given, int argc, char **argv, int word)
{
    if (given->command != NULL && given->command->run == NULL) {
        run_in_python(given->command->name, argc, argv, word);
    }
}

/* As getopt_long(), which would take a group such as -43m for options. */
static int next_word(const arguments *given, int argc, char **argv, const struct option *known)
{
    const bool awaits_group = given->command != NULL && given->operands[0] == NULL;
    if (awaits_group && optind < argc && argv[optind][0] == '-' && argv[optind][1] >= '1' &&
        argv[optind][1] <= '9') {
        optarg = argv[optind++];
        return 1;
    }
    return getopt_long(argc, argv, "-:ho:", known, NULL);
}

static void read_words(arguments *given, int argc, char **argv, const command *const *commands)
{
    struct option known[OPTION_COUNT + 1] = {{0}};
    for (int id = 0; id < OPTION_COUNT; id++) {
        known[id].name = options[id].name;
        known[id].has_arg = options[id].value == NULL ? no_argument : required_argument;
        known[id].val = FIRST_LONG_CODE + id;
    }
    for (int code; (code = next_word(given, argc, argv, known)) != -1;) {
        if (code >= FIRST_LONG_CODE) {
            refuse_abbreviation(code - FIRST_LONG_CODE, argv);
        }
        if (code == 1) {
            add_operand(given, optarg, commands);
            hand_over_if_python(given, argc, argv, optind - 1);
        } else {
            add_option(given, code, argv[optind - 1]);
        }
    }
    for (int i = optind; i < argc; i++) {
        add_operand(given, argv[i], commands);
        hand_over_if_python(given, argc, argv, i);
    }
}

static void check_against_command(const arguments *given)
{
    const command *chosen = given->command;
    if (chosen == NULL) {
        fail_usage("A command is needed, such as map, info or eval.");
    }
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (has(given, id) && !((chosen->options | common_options) >> id & 1)) {
            fail_usage("'%s' does not take --%s.", chosen->name, options[id].name);
        }
    }
    for (int i = 0; i < MAX_OPERANDS; i++) {
        if (chosen->required_operands[i] != NULL && given->operands[i] == NULL) {
            fail_usage("%s is missing. Usage: polybasis %s", chosen->required_operands[i],
                       chosen->usage);
        }
    }
    if (chosen->needs_max_degree && !has(given, OPTION_MAX_DEGREE)) {
        fail_usage("'%s' needs --max-degree.", chosen->name);
    }
    if (has(given, OPTION_REAL) && has(given, OPTION_COMPLEX)) {
        fail_usage("Give --real or --complex, not both.");
    }
}

/* Refuses an output that is one of the inputs, which are the operands after the group. */
static void protect_inputs(const arguments *given)
{
    const char *path = given->values[OPTION_OUTPUT];
    struct stat output;
    if (path == NULL || strcmp(path, "-") == 0 || stat(path, &output) != 0 ||
        !S_ISREG(output.st_mode)) {
        return;
    }
    for (int i = 1; i < MAX_OPERANDS && given->operands[i] != NULL; i++) {
        const char *name = given->operands[i];
        struct stat input;
        const int found = strcmp(name, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(name, &input);
        if (found == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
            fail_usage("The output %s is also an input, which it would replace.", path);
        }
    }
}

static int whole_number(const arguments *given, option_id id, int highest, int otherwise)
{
    int number = otherwise;
    if (has(given, id) && (!pbi_parse_count(given->values[id], &number) || number > highest)) {
        fail_usage("--%s is '%s', but must be a whole number from 0 to %d.", options[id].name,
                   given->values[id], highest);
    }
    return number;
}

static double positive_number(const arguments *given, option_id id, double otherwise)
{
    pbi_number number = {.real = otherwise};
    if (has(given, id) && (!pbi_parse_number(given->values[id], &number) || number.real <= 0 ||
                           !isfinite(number.real) || number.imaginary != 0)) {
        fail_usage("--%s is '%s', but must be a positive number.", options[id].name,
                   given->values[id]);
    }
    return number.real;
}

static int position_in(const char *const *names, const char *name)
{
    for (int i = 0; names[i] != NULL; i++) {
        if (strcasecmp(names[i], name) == 0) {
            return i;
        }
    }
    return -1;
}

static int choice(const arguments *given, option_id id, const char *const *names, const char *list)
{
    const int position = position_in(names, given->values[id]);
    if (position < 0) {
        fail_usage("--%s is '%s', but must be %s.", options[id].name, given->values[id], list);
    }
    return position;
}

/* By the option, else by the ending of the output's name, else the command's own. */
static output_format format_of(const arguments *given)
{
    if (has(given, OPTION_FORMAT)) {
        return choice(given, OPTION_FORMAT, format_names, options[OPTION_FORMAT].help);
    }
    const char *dot = has(given, OPTION_OUTPUT) ? strrchr(given->values[OPTION_OUTPUT], '.') : NULL;
    const int by_name = dot == NULL ? -1 : position_in(format_names, dot + 1);
    return by_name > FORMAT_TABLE ? (output_format)by_name : given->command->default_format;
}

static char separator_of(const arguments *given)
{
    static const char *const names[] = {"comma", "semicolon", "tab", "space", NULL};
    if (!has(given, OPTION_SEPARATOR)) {
        return '\0';
    }
    return ",;\t "[choice(given, OPTION_SEPARATOR, names, "comma, semicolon, tab or space")];
}

arguments parse_arguments(int argc, char **argv, const command *const *commands)
{
    arguments given = {0};
    read_words(&given, argc, argv, commands);
    if (has(&given, OPTION_HELP) || has(&given, OPTION_VERSION)) {
        return given;
    }
    check_against_command(&given);
    protect_inputs(&given);
    given.min_degree = whole_number(&given, OPTION_MIN_DEGREE, PB_MAX_DEGREE, 0);
    given.max_degree = whole_number(&given, OPTION_MAX_DEGREE, PB_MAX_DEGREE, -1);
    if (given.max_degree >= 0 && given.min_degree > given.max_degree) {
        fail_usage("--min-degree %d is above --max-degree %d.", given.min_degree, given.max_degree);
    }
    given.format = format_of(&given);
    given.separator = separator_of(&given);
    given.tolerance = positive_number(&given, OPTION_TOLERANCE, 1e-10);
    given.threads = whole_number(&given, OPTION_THREADS, 1024, 1);
    const double usual_gib = fmin(8, 0.75 * (double)pb_available_memory() / 0x1p30);
    const double cap = ceil(positive_number(&given, OPTION_MEMORY_CAP, usual_gib) * 0x1p30);
    given.memory_cap = cap < (double)SIZE_MAX ? (size_t)cap : SIZE_MAX;
    return given;
}
