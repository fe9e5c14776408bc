#include "formats/formats.h"

#include "output.h"
#include "report.h"

#include <stdlib.h>
#include <string.h>

static int column_width(int rows, int column, grid_cell_fn *cell, const void *data)
{
    size_t width = 0;
    for (int row = 0; row < rows; row++) {
        char text[GRID_CELL_SIZE] = "";
        cell(data, row, column, text);
        width = strlen(text) > width ? strlen(text) : width;
    }
    return (int)width;
}

void grid_output(int rows, int columns, grid_cell_fn *cell, const void *data)
{
    int *widths = allocate((size_t)columns, sizeof *widths);
    for (int column = 0; column < columns; column++) {
        widths[column] = column_width(rows, column, cell, data);
    }
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            char text[GRID_CELL_SIZE] = "";
            cell(data, row, column, text);
            output_printf("  %*s", column == 0 ? -widths[column] : widths[column], text);
        }
        output_text("\n");
    }
    free(widths);
}
