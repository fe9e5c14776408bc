/* The library's version, as text. */
#include <polybasis.h>

#define TEXT(number) #number
#define DOTTED(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *pb_version(void)
{
    return DOTTED(PB_VERSION_MAJOR, PB_VERSION_MINOR, PB_VERSION_PATCH);
}
