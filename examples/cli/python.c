#include "python.h"

#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* `python -c` would import from the working folder, which may hold anything. */
#define WITHOUT_WORKING_FOLDER "import sys; sys.path[:] = filter(None, sys.path); "

static const char find_script[] = WITHOUT_WORKING_FOLDER
    "import importlib.util; sys.exit(not importlib.util.find_spec('polybasis').origin)";

/* Every release of the package has this entry, and it never hands a command back to the tool. */
static const char run_script[] =
    WITHOUT_WORKING_FOLDER "from polybasis._cli.main import main; sys.exit(main())";

static bool has_package(const char *python)
{
    const pid_t child = fork();
    if (child == 0) {
        const int nothing = open("/dev/null", O_RDWR);
        for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
            dup2(nothing, stream);
        }
        execlp(python, python, "-c", find_script, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/*
 * The user's choice; else the one beside the tool, PATH's, or the system's. On RHEL 9 the package
 * is for python3.12, since the system's is too old.
 */
static const char *find_python(void)
{
    const char *chosen = getenv("POLYBASIS_PYTHON");
    if (chosen != NULL && chosen[0] != '\0') {
        return has_package(chosen) ? chosen : NULL;
    }
    const char *const usual[] = {TOOL_BINDIR "/python3", "python3", "/usr/bin/python3",
                                 "python3.12"};
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++) {
        if (has_package(usual[i])) {
            return usual[i];
        }
    }
    return NULL;
}

void run_in_python(const char *name, int argc, char **argv, int name_index)
{
    const char *python = find_python();
    if (python == NULL) {
        fail("'%s' needs the Python package of polybasis. Install your distribution's "
             "python3-polybasis, or in the source folder: pip install \"./examples/python[maps]\". "
             "POLYBASIS_PYTHON can name a Python that has it.",
             name);
    }
    const char **words = allocate((size_t)argc + 3, sizeof *words);
    size_t count = 0;
    words[count++] = python;
    words[count++] = "-c";
    words[count++] = run_script;
    words[count++] = name;
    for (int i = 1; i < argc; i++) {
        if (i != name_index) {
            words[count++] = i < name_index && strcmp(argv[i], "help") == 0 ? "--help" : argv[i];
        }
    }
    execvp(python, (char *const *)words);
    fail("Cannot run %s: %s.", python, strerror(errno));
}
