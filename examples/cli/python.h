/* Hands the commands that the Python package carries out over to it. */
#ifndef TOOL_PYTHON_H
#define TOOL_PYTHON_H

/*
 * Becomes a Python that has the package, and runs `name` there with the other words of the command
 * line. The word at `name_index` is the name itself; a "help" before it becomes --help.
 */
_Noreturn void run_in_python(const char *name, int argc, char **argv, int name_index);

#endif
