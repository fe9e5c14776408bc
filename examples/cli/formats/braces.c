#include "formats/formats.h"

#include "output.h"

void braces_array(const double *values, array_shape shape)
{
    const size_t columns = shape.sizes[shape.rank - 1];
    const size_t count = shape.rank == 2 ? shape.sizes[0] * columns : columns;
    output_text(shape.rank == 2 ? "{{" : "{");
    for (size_t i = 0; i < count; i++) {
        output_text(i == 0 ? "" : i % columns == 0 ? "}, {" : ", ");
        if (shape.is_complex) {
            output_number(values[2 * i], values[2 * i + 1], PBI_TABULAR);
        } else {
            output_number(values[i], 0, PBI_TABULAR);
        }
    }
    output_text(shape.rank == 2 ? "}}" : "}");
}
