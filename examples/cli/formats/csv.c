#include "formats/formats.h"

#include "output.h"

void csv_numbers(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        output_text(i == 0 ? "" : ",");
        output_number(values[i], 0, PBI_COMPACT);
    }
    output_text("\n");
}

void csv_value_header(bool is_complex)
{
    output_text(is_complex ? "re,im\n" : "value\n");
}
