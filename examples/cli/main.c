/* The polybasis command. */
#include "blas_threads.h"
#include "commands/commands.h"
#include "output.h"
#include "progress.h"

#include <polybasis.h>

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* The Python package carries out these commands. */
static const command map_command = {
    .name = "map",
    .summary = "find the symmetry of a density map or structure, and what breaks it",
};
static const command reconstruct_command = {
    .name = "reconstruct",
    .summary = "make the symmetric mean map of particle images",
};
static const command variability_command = {
    .name = "variability",
    .summary = "find the modes by which particles differ, by irrep",
};
static const command relax_command = {
    .name = "relax",
    .summary = "find a change that a particle has once, such as a portal",
};
static const command occupancy_command = {
    .name = "occupancy",
    .summary = "find a density that each site has or lacks",
};
static const command plot_command = {
    .name = "plot",
    .summary = "draw the functions of a degree as surfaces",
};

static const command *const commands[] = {
    &map_command,   &reconstruct_command, &variability_command,
    &relax_command, &occupancy_command,   &plot_command,
    &info_command,  &irreps_command,      &coeffs_command,
    &eval_command,  &verify_command,      &convert_command,
    NULL,
};

static void output_general_help(void)
{
    output_text("Usage: polybasis COMMAND [ARGUMENT...] [OPTION...]\n\n"
                "Real orthonormal functions on the sphere that transform as the irreps of a\n"
                "finite point group.\n\nCommands:\n");
    for (const command *const *each = commands; *each != NULL; each++) {
        output_printf("  %-11s %s\n", (*each)->name, (*each)->summary);
    }
    output_text("\nGROUP is T, O, I, a Cn or Dn such as C5, a group with mirrors such as Oh or\n"
                "C3v, or a name with a frame such as I2 or relion:T. A bare I or T is the frame\n"
                "of Xu and Doerschuk, not RELION's. Symbols such as 432 and -43m work too.\n\n"
                "Examples:\n"
                "  polybasis map capsid.mrc\n"
                "  polybasis variability particles.star --group relion:O -o modes\n"
                "  polybasis info relion:I\n"
                "  polybasis coeffs I --max-degree 45 -o functions.txt\n"
                "  echo 2 3 6 | polybasis eval I --max-degree 15 --irrep A -\n"
                "  polybasis verify O --max-degree 100\n"
                "  polybasis convert O BasisCoeff_O.txt old.csv --max-degree 20 -o new.csv\n\n"
                "'polybasis COMMAND --help' and 'man polybasis' say more.\n");
}

static void output_help(const command *chosen)
{
    if (chosen == NULL) {
        output_general_help();
    } else {
        output_printf("Usage: polybasis %s\n\n", chosen->usage);
        output_text(chosen->details);
    }
    output_text(chosen == NULL ? "\nOptions, of info and the commands below it:\n"
                               : "\nOptions:\n");
    output_option_help(chosen);
}

/*
 * Opens /dev/null on any closed standard stream. Otherwise a file could get that descriptor, and
 * with it the stream's text. It is opened the wrong way round, so using the stream still fails.
 */
static void occupy_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0) {
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

int main(int argc, char **argv)
{
    occupy_closed_streams();
    const arguments given = parse_arguments(argc, argv, commands);
    int status = EXIT_SUCCESS;
    if (has(&given, OPTION_HELP)) {
        output_open(NULL);
        output_help(given.command);
    } else if (has(&given, OPTION_VERSION)) {
        output_open(NULL);
        output_printf("polybasis %s\n", pb_version());
    } else {
        if (!has(&given, OPTION_NO_PROGRESS)) {
            progress_enable();
        }
        limit_blas_to_one_thread();
        output_open(given.values[OPTION_OUTPUT]);
        status = given.command->run(&given);
    }
    output_finish();
    return status;
}
