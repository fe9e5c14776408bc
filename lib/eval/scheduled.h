/* What the two kernels that follow a schedule share, so that they agree to the bit. */
#ifndef PBI_SCHEDULED_H
#define PBI_SCHEDULED_H

#include "eval/legendre.h"
#include "project/schedule.h"

/* What an entry needs of the direction. */
typedef struct pbi_latitude {
    pbi_vec versine;
    pbi_vec factors[3]; /* by the entry's parity */
} pbi_latitude;

PBI_INLINE pbi_latitude pbi_latitude_of(const pbi_direction *direction)
{
    return (pbi_latitude){direction->versine,
                          {direction->parity[0], direction->parity[1], pbi_splat(1)}};
}

/* Within a schedule's degrees, what starts below PBI_TINY stays negligible. */
PBI_INLINE void pbi_next_plain_powers(pbi_powers *powers, const pbi_direction *direction)
{
    pbi_next_azimuth(powers, direction);
    const pbi_vec power = powers->mantissa * direction->sine;
    powers->mantissa = pbi_zero_where(pbi_less(power, PBI_TINY), power);
}

PBI_INLINE void pbi_yield_harmonics(const pbi_slot *slot, pbi_vec factor, pbi_vec harmonics[2])
{
    const pbi_vec legendre = slot->legendre * factor;
    harmonics[PBI_COS] = legendre * slot->trig[PBI_COS];
    harmonics[PBI_SIN] = legendre * slot->trig[PBI_SIN];
}

PBI_INLINE void pbi_take_folded_step(pbi_slot *slot, pbi_vec versine, pbi_vec pull, pbi_vec push)
{
    const pbi_vec legendre = slot->legendre;
    const pbi_vec difference = pbi_fma(pull * versine, legendre, slot->difference);
    slot->difference = difference;
    slot->legendre = pbi_fma(push, difference, legendre);
}

#endif
