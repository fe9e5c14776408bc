/* Code specialised to the width of a panel. For kernel sources alone. */
#ifndef PBI_PANEL_H
#define PBI_PANEL_H

#include "base/simd.h"
#include "project/basis.h"

/* Runs statement(n) with n a constant, for a width from 1 to 8. */
#define PBI_FOR_WIDTH(width, statement)                                                            \
    switch (width) {                                                                               \
        PBI_WIDTH_CASE(1, statement)                                                               \
        PBI_WIDTH_CASE(2, statement)                                                               \
        PBI_WIDTH_CASE(3, statement)                                                               \
        PBI_WIDTH_CASE(4, statement)                                                               \
        PBI_WIDTH_CASE(5, statement)                                                               \
        PBI_WIDTH_CASE(6, statement)                                                               \
        PBI_WIDTH_CASE(7, statement)                                                               \
    default:                                                                                       \
        statement(8);                                                                              \
    }
#define PBI_WIDTH_CASE(n, statement)                                                               \
    case n:                                                                                        \
        statement(n);                                                                              \
        break;

#endif
