#include "formats/formats.h"

#include "output.h"

#include <stdint.h>
#include <stdio.h>

enum {
    PREFIX_SIZE = 10, /* the magic string, the version, and the length of the rest */
    HEADER_SIZE = 192 /* a multiple of 64, with room for any shape */
};

static bool is_little_endian(void)
{
    const uint16_t one = 1;
    return *(const unsigned char *)&one == 1;
}

void npy_header(array_shape shape)
{
    char text[HEADER_SIZE];
    int length = snprintf(text, sizeof text, "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                          is_little_endian() ? '<' : '>', shape.is_complex ? "c16" : "f8");
    for (int axis = 0; axis < shape.rank; axis++) {
        length += snprintf(text + length, sizeof text - (size_t)length, "%zu, ", shape.sizes[axis]);
    }
    snprintf(text + length, sizeof text - (size_t)length, ")}");
    const unsigned char prefix[PREFIX_SIZE] = {
        0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER_SIZE - PREFIX_SIZE, 0};
    output_bytes(prefix, sizeof prefix);
    output_printf("%-*s\n", HEADER_SIZE - PREFIX_SIZE - 1, text);
}

void npy_doubles(const double *values, size_t count)
{
    double chunk[512];
    const size_t room = sizeof chunk / sizeof *chunk;
    for (size_t done = 0; done < count; done += room) {
        const size_t part = count - done < room ? count - done : room;
        for (size_t i = 0; i < part; i++) {
            chunk[i] = values[done + i] + 0.0; /* -0 becomes 0, as in the text formats */
        }
        output_bytes(chunk, part * sizeof *chunk);
    }
}

void npy_zeros(size_t count)
{
    const double zero = 0;
    for (size_t i = 0; i < count; i++) {
        output_bytes(&zero, sizeof zero);
    }
}
