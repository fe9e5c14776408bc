/*
 * The generators of T, O and I and their complex irreps, which the paper takes from tables.
 *
 * Each irrep acts on the functions (F_cos ∓ i F_sin)/√2 of its reference rows, in the rows' order.
 * That is what makes pb_realify() return the real matrices of doc/conventions.md.
 */
#include "group/generators.h"

#include <math.h>

#define PHI_LONG 1.61803398874989484820458683436563812L
#define PHI ((double)PHI_LONG)
#define ROOT5 2.23606797749978969641
#define ROOT6 2.44948974278317809820
#define ROOT10 3.16227766016837933200

/* exp(±2πi/3), exp(±2πi/5) and exp(±4πi/5) */
#define THIRD(sign) (-0.5 + (sign)*0.86602540378443864676 * I)
#define FIFTH(sign) (0.5 / PHI + (sign)*0.95105651629515357212 * I)
#define TWO_FIFTHS(sign) (-0.5 * PHI + (sign)*0.58778525229247312917 * I)

#define MAJOR (PHI / ROOT5)
#define MINOR (1 / PHI / ROOT5)
#define UNIT (1 / ROOT5)
#define MIXED (2 / ROOT10)

/* clang-format off */
#define TRIVIAL {{{1}}, {{1}}}

/* The rotation x → y → z, on (x - iy)/√2, (x + iy)/√2 and z. */
#define CYCLE_OF_AXES                                  \
    {{       0.5 * I,       0.5 * I, M_SQRT1_2},       \
     {      -0.5 * I,      -0.5 * I, M_SQRT1_2},       \
     {-M_SQRT1_2 * I, M_SQRT1_2 * I,         0}}

static const pbi_irrep_generators tetrahedral_irreps[] = {
    {"A", 1, TRIVIAL},
    {"1E", 1, {{{1}}, {{THIRD(1)}}}},
    {"2E", 1, {{{1}}, {{THIRD(-1)}}}},
    {"T", 3, {{{-1}, {0, -1}, {0, 0, 1}}, CYCLE_OF_AXES}},
};

static const pbi_irrep_generators octahedral_irreps[] = {
    {"A1", 1, TRIVIAL},
    {"A2", 1, {{{-1}}, {{1}}}},
    {"E", 2, {{{0, 1}, {1, 0}}, {{THIRD(1)}, {0, THIRD(-1)}}}},
    {"T1", 3, {{{I}, {0, -I}, {0, 0, 1}}, CYCLE_OF_AXES}},
    {"T2", 3, {{{-I}, {0, I}, {0, 0, -1}}, CYCLE_OF_AXES}},
};

static const pbi_irrep_generators icosahedral_irreps[] = {
    {"A", 1, TRIVIAL},
    {"T1", 3, {{{FIFTH(1)}, {0, FIFTH(-1)}, {0, 0, 1}},
               {{-MAJOR,  MINOR, MIXED},
                { MINOR, -MAJOR, MIXED},
                { MIXED,  MIXED,  UNIT}}}},
    {"T2", 3, {{{TWO_FIFTHS(1)}, {0, TWO_FIFTHS(-1)}, {0, 0, 1}},
               {{-MINOR,  MAJOR, MIXED},
                { MAJOR, -MINOR, MIXED},
                { MIXED,  MIXED, -UNIT}}}},
    {"G", 4, {{{FIFTH(1)}, {0, FIFTH(-1)}, {0, 0, TWO_FIFTHS(1)}, {0, 0, 0, TWO_FIFTHS(-1)}},
              {{  UNIT,   UNIT, -MINOR,  MAJOR},
               {  UNIT,   UNIT,  MAJOR, -MINOR},
               {-MINOR,  MAJOR,  -UNIT,  -UNIT},
               { MAJOR, -MINOR,  -UNIT,  -UNIT}}}},
    {"H", 5, {{{1}, {0, FIFTH(1)}, {0, 0, FIFTH(-1)}, {0, 0, 0, TWO_FIFTHS(1)},
               {0, 0, 0, 0, TWO_FIFTHS(-1)}},
              {{     -0.2,     ROOT6 / 5,     ROOT6 / 5,     ROOT6 / 5,     ROOT6 / 5},
               {ROOT6 / 5, MINOR * MINOR, MAJOR * MAJOR,    -0.4 * PHI,     0.4 / PHI},
               {ROOT6 / 5, MAJOR * MAJOR, MINOR * MINOR,     0.4 / PHI,    -0.4 * PHI},
               {ROOT6 / 5,    -0.4 * PHI,     0.4 / PHI, MAJOR * MAJOR, MINOR * MINOR},
               {ROOT6 / 5,     0.4 / PHI,    -0.4 * PHI, MINOR * MINOR, MAJOR * MAJOR}}}},
};
/* clang-format on */

const pbi_polyhedron *pbi_polyhedron_of(pbi_family family)
{
    static const pbi_polyhedron polyhedra[] = {
        {{{2, {0, 0, 1}}, {3, {1, 1, 1}}}, 4, tetrahedral_irreps},
        {{{4, {0, 0, 1}}, {3, {1, 1, 1}}}, 5, octahedral_irreps},
        {{{5, {0, 0, 1}}, {2, {1, 0, PHI_LONG}}}, 5, icosahedral_irreps},
    };
    return &polyhedra[family - PBI_TETRAHEDRAL];
}
