/* Points are refused with their line, or are finite and can be written and read back. */
#include "fuzz.h"

#include "readers/points.h"

#include <math.h>
#include <string.h>

static void read_all(const uint8_t *data, size_t size, row_hints hints, bool in_degrees)
{
    line_reader *lines = lines_from_memory(data, size);
    point_reader points;
    read_result result = points_start(&points, lines, hints, in_degrees);
    double point[3];
    while (result == READ_OK && (result = points_next(&points, point)) == READ_OK) {
        INSIST(points.dimension == 2 || points.dimension == 3);
        for (size_t i = 0; i < points.dimension; i++) {
            char text[PBI_NUMBER_SIZE];
            INSIST(isfinite(point[i]));
            pbi_format_number(point[i], 0, PBI_COMPACT, text);
            INSIST(strtod(text, NULL) == point[i]);
        }
    }
    INSIST(result == READ_END || strstr(lines->error, ", line ") != NULL);
    points_free(&points);
    lines_close(lines);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_all(data, size, (row_hints){0}, false);
    read_all(data, size, (row_hints){.columns = "phi,id,theta"}, true);
    return 0;
}
