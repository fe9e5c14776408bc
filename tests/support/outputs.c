#include "outputs.h"

#include <stdio.h>
#include <string.h>

enum {
    MARK = 0xff
};

void *new_marked(size_t count, size_t size)
{
    void *memory = NULL;
    if (posix_memalign(&memory, 64, count > 0 ? count * size : 1) != 0) {
        abort();
    }
    return memset(memory, MARK, count * size);
}

bool is_marked(const void *memory, size_t bytes)
{
    const unsigned char *byte = memory;
    return bytes == 0 || (byte[0] == MARK && memcmp(byte, byte + 1, bytes - 1) == 0);
}

bool is_filled_exactly(const void *memory, size_t count, size_t size)
{
    for (size_t i = 0; i <= count; i++) {
        if (is_marked((const char *)memory + i * size, size) != (i == count)) {
            return false;
        }
    }
    return true;
}

const char *digits_of(size_t number)
{
    static char digits[24];
    snprintf(digits, sizeof digits, "%zu", number);
    return digits;
}
