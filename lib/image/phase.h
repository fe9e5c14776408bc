/* e^(2πi·cycles) on vectors, to 1e-8. For kernel sources alone. */
#ifndef PBI_PHASE_H
#define PBI_PHASE_H

#include "fourier/complex_vec.h"

#include <math.h>

/* Taylor's series of half the angle, which is at most π/2 once the whole cycles are gone. */
PBI_INLINE pbi_complex_vec pbi_phase(pbi_vec cycles)
{
    const double no_fraction = 0x1.8p52;
    const pbi_vec half = (cycles - ((cycles + no_fraction) - no_fraction)) * M_PI;
    const pbi_vec square = half * half;
    pbi_vec cosine = pbi_splat(1);
    pbi_vec sine = pbi_splat(1);
    PBI_UNROLL
    for (int n = 14; n > 0; n -= 2) {
        cosine = pbi_fma(cosine, square * (-1.0 / (n * (n - 1))), pbi_splat(1));
        sine = pbi_fma(sine, square * (-1.0 / (n * (n + 1))), pbi_splat(1));
    }
    sine *= half;
    return (pbi_complex_vec){cosine * cosine - sine * sine, 2 * sine * cosine};
}

/* Entry `which` of the pairs from `first` on. Lanes past `end` repeat the last pair. */
PBI_INLINE pbi_vec pbi_pair_entries(const double *pairs, size_t first, size_t end, int which)
{
    pbi_vec entries;
    PBI_UNROLL
    for (int lane = 0; lane < PBI_LANES; lane++) {
        entries[lane] = pairs[2 * pbi_min(first + (size_t)lane, end - 1) + (size_t)which];
    }
    return entries;
}

#endif
