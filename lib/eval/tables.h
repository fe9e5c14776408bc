/* What the kernels read besides the blocks. pb_basis_new() derives it once, for its processor. */
#ifndef PBI_EVAL_TABLES_H
#define PBI_EVAL_TABLES_H

#include "eval/cartesian.h"
#include "eval/recurrence.h"
#include "eval/schedule.h"

typedef struct pbi_eval_tables {
    pbi_recurrence recurrence;
    pbi_schedule schedules[PBI_SCHEDULE_KINDS]; /* if pbi_is_scheduled() */
    pbi_cartesian *cartesian;                   /* NULL unless pbi_has_cartesian_form() */
} pbi_eval_tables;

static inline const pbi_recurrence *pbi_recurrence_of(const pb_basis *basis)
{
    return &basis->tables->recurrence;
}

static inline bool pbi_has_order(const pb_basis *basis, int m)
{
    return pbi_recurrence_of(basis)->orders[m].state >= 0;
}

#endif
