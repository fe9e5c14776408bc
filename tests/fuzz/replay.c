/* Runs a fuzz target without libFuzzer, on every beginning of each file in a folder. */
#include "fuzz.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    INSIST(argc == 2);
    DIR *folder = opendir(argv[1]);
    INSIST(folder != NULL);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        if (entry->d_name[0] != '.') {
            uint8_t data[4096];
            const int descriptor = openat(dirfd(folder), entry->d_name, O_RDONLY);
            const ssize_t size = read(descriptor, data, sizeof data);
            INSIST(size > 0 && close(descriptor) == 0);
            for (size_t length = 0; length <= (size_t)size; length++) {
                LLVMFuzzerTestOneInput(data, length);
            }
            printf("ok %d - %s\n", ++count, entry->d_name);
        }
    }
    closedir(folder);
    printf("1..%d\n", count);
    return count == 0;
}
