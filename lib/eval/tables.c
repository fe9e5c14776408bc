/*
 * pb_basis_new(): a basis with the tables that evaluate it, in one allocation.
 *
 * 1. Plan both, and hold their size against the memory cap.
 * 2. Build the functions (project/build.c).
 * 3. Derive the Legendre coefficients, and at low degree the schedules and the Cartesian form.
 */
#include "eval/tables.h"

#include "base/check.h"
#include "base/options.h"
#include "project/build.h"
#include "project/layout.h"

/* The handle heads its own storage, so that one pbi_free() releases all. */
typedef struct handle {
    pb_basis basis;
    pbi_eval_tables tables;
} handle;

static void reserve_tables(pbi_eval_tables *tables, pbi_arena *arena, const pbi_basis_plan *plan)
{
    const pb_basis *basis = &plan->basis;
    *tables = (pbi_eval_tables){0};
    pbi_reserve_recurrence(&tables->recurrence, arena, basis);
    if (pbi_is_scheduled(basis)) {
        for (int l = 0; l <= basis->max_degree; l++) {
            const pbi_degree shape = pbi_shape_degree(basis, &plan->source, l);
            pbi_count_schedules(tables->schedules, basis, &shape);
        }
        pbi_reserve_schedules(tables->schedules, arena);
    }
    if (pbi_has_cartesian_form(basis)) {
        tables->cartesian = pbi_arena_take(arena, 1, sizeof *tables->cartesian);
    }
}

static void fill_tables(pbi_eval_tables *tables, const pb_basis *basis)
{
    pbi_fill_recurrence(&tables->recurrence, basis);
    if (pbi_is_scheduled(basis)) {
        pbi_fill_schedules(tables->schedules, basis, &tables->recurrence);
    }
    if (tables->cartesian != NULL) {
        pbi_fill_cartesian(tables->cartesian, basis, &tables->recurrence);
    }
}

static size_t handle_bytes(const pbi_basis_plan *plan)
{
    pbi_arena arena = {.used = plan->storage_bytes};
    pbi_eval_tables tables;
    pbi_arena_take(&arena, 1, sizeof(handle));
    reserve_tables(&tables, &arena, plan);
    return arena.used;
}

pb_status pb_basis_bytes(const pb_group *group, int min_degree, int max_degree, int irrep,
                         const pb_options *options, size_t *bytes)
{
    PBI_REQUIRE(bytes);
    pbi_basis_plan plan;
    PBI_TRY(pbi_plan_basis(group, min_degree, max_degree, irrep, options, &plan));
    *bytes = pbi_add(handle_bytes(&plan), pbi_plan_work_bytes(&plan));
    pb_group_free(plan.source_group);
    return PB_OK;
}

static pb_status build(pbi_basis_plan *plan, const pb_options *options, pb_basis **basis)
{
    pbi_arena arena = {.used = handle_bytes(plan)};
    PBI_TRY(pbi_check_memory_cap(options, "This basis",
                                 pbi_add(arena.used, pbi_plan_work_bytes(plan))));
    PBI_TRY(pbi_report_progress(options, 0));
    PBI_TRY(pbi_arena_allocate(&arena));
    handle *made = pbi_arena_take(&arena, 1, sizeof *made);

    const pb_status status = pbi_build_basis(plan, &arena);
    if (status != PB_OK) {
        pbi_free(made);
        return status;
    }
    made->basis = plan->basis;

    reserve_tables(&made->tables, &arena, plan);
    fill_tables(&made->tables, &made->basis);
    made->basis.tables = &made->tables;
    atomic_init(&made->basis.owners, 1);
    pbi_group_retain(made->basis.group);
    *basis = &made->basis;
    return PB_OK;
}

pb_status pb_basis_new(const pb_group *group, int min_degree, int max_degree, int irrep,
                       const pb_options *options, pb_basis **basis)
{
    PBI_REQUIRE(basis);
    pbi_basis_plan plan;
    PBI_TRY(pbi_plan_basis(group, min_degree, max_degree, irrep, options, &plan));
    const pb_status status = build(&plan, options, basis);
    pb_group_free(plan.source_group);
    return status;
}
