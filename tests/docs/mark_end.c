/* Linked with --wrap=main into each program of the docs, to tell a return from an early exit. */
#include <stdio.h>

int documented_main(int argc, char **argv) __asm__("__real_main");
int marking_main(int argc, char **argv) __asm__("__wrap_main");

int marking_main(int argc, char **argv)
{
    const int status = documented_main(argc, argv);
    puts(END_MARK);
    return status;
}
