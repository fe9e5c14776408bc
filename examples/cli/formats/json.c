#include "formats/formats.h"

#include "output.h"

static void repeat(const char *text, int times)
{
    for (int i = 0; i < times; i++) {
        output_text(text);
    }
}

/* The number of lists that end before the double at `index`. */
static int lists_ended(const size_t *sizes, int rank, size_t index)
{
    int ended = 0;
    for (; ended < rank && index % sizes[rank - 1 - ended] == 0; ended++) {
        index /= sizes[rank - 1 - ended];
    }
    return ended;
}

void json_array(const double *values, array_shape shape)
{
    size_t sizes[MAX_RANK + 1];
    size_t count = 1;
    const int rank = shape.rank + shape.is_complex;
    for (int axis = 0; axis < rank; axis++) {
        sizes[axis] = axis < shape.rank ? shape.sizes[axis] : 2;
        count *= sizes[axis];
    }
    if (count == 0) {
        output_text("[]");
        return;
    }
    repeat("[", rank);
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            const int ended = lists_ended(sizes, rank, i);
            repeat("]", ended);
            output_text(", ");
            repeat("[", ended);
        }
        output_number(values[i], 0, PBI_COMPACT);
    }
    repeat("]", rank);
}
