/* Coefficients are refused with their line, or fill their array with finite numbers. */
#include "fuzz.h"

#include "readers/coefficients.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static pb_group *group;
    INSIST(group != NULL || pb_group_new("T", &group) == PB_OK);
    line_reader *lines = lines_from_memory(data, size);
    coefficient_file file;
    if (coefficients_read(&file, lines, (row_hints){0}, group) == READ_OK) {
        INSIST(file.n_lines > 0 && file.n_columns > 0);
        for (size_t i = 0; i < 2 * file.n_lines * file.n_columns; i++) {
            INSIST(isfinite(file.values[i]));
        }
    } else {
        INSIST(strstr(lines->error, ", line ") != NULL);
    }
    coefficients_free(&file);
    lines_close(lines);
    return 0;
}
