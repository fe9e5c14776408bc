/*
 * The real basis functions of the paper's section 6.
 *
 * 1. Count the copies of each irrep at each degree, and lay out their blocks (layout.c).
 * 2. For T, O and I, factor each irrep's projector at each degree (factor.c). T takes the functions
 *    of O. For Cn and Dn each function is one harmonic (axial.c).
 *
 * An improper element -R acts on degree l as (-1)^l D(R). So a group with mirrors has the functions
 * of a group of rotations under other labels (branching.c, axial.c).
 *
 * The degrees are independent, so threads share them. pb_basis_new() is in eval/tables.c, which
 * adds what evaluation needs.
 */
#include "project/build.h"

#include "base/check.h"
#include "base/options.h"
#include "group/build.h"
#include "project/axial.h"
#include "project/factor.h"
#include "project/layout.h"

#include <math.h>

static void fill_degree(void *context, size_t task, void *scratch)
{
    const pbi_basis_plan *plan = context;
    const int degree = plan->basis.min_degree + (int)task;
    if (!pbi_is_polyhedral(plan->basis.group->family)) {
        pbi_fill_axial(&plan->basis, degree, scratch);
    } else if (plan->basis.degrees[degree].size > 0) {
        pbi_factor_work work;
        pbi_factor_reserve(&work, &(pbi_arena){.base = scratch}, &plan->basis, &plan->source,
                           degree);
        pbi_factor_degree(&plan->basis, &plan->source, degree, &work);
    }
}

/* Roughly the multiply-adds in the first so many degrees. */
static double cost_of(const pb_basis *basis, size_t n_degrees)
{
    const double power = pbi_is_polyhedral(basis->group->family) ? 3 : 2;
    return 10 * (pow(basis->min_degree + (double)n_degrees, power) - pow(basis->min_degree, power));
}

static double fraction_done(const void *context, size_t n_done)
{
    const pbi_basis_plan *plan = context;
    return cost_of(&plan->basis, n_done) / cost_of(&plan->basis, plan->loop.n_tasks);
}

static size_t scratch_bytes(const pbi_basis_plan *plan)
{
    const pb_basis *basis = &plan->basis;
    if (!pbi_is_polyhedral(basis->group->family)) {
        return (size_t)basis->group->n_irreps * sizeof(int);
    }
    pbi_factor_work work;
    pbi_arena arena = {0};
    pbi_factor_reserve(&work, &arena, basis, &plan->source, basis->max_degree);
    return arena.used;
}

static pb_status check_request(const pb_group *group, int min_degree, int max_degree, int irrep)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_degree("lowest degree", min_degree));
    PBI_TRY(pbi_check_degree("highest degree", max_degree));
    if (min_degree > max_degree) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The lowest degree, %d, is above the highest, %d.",
                        min_degree, max_degree);
    }
    return irrep == PB_ALL_IRREPS ? PB_OK : pbi_check_irrep(group, irrep);
}

static pb_status choose_source(const pb_group *group, int irrep, pbi_basis_plan *plan)
{
    const pbi_family family = group->family == PBI_ICOSAHEDRAL ? PBI_ICOSAHEDRAL : PBI_OCTAHEDRAL;
    if (group->family != family || group->mirrors != PBI_NO_MIRRORS) {
        PBI_TRY(pbi_group_new(pbi_rotation_type(family, 0), &plan->source_group));
    }
    plan->source =
        pbi_source_of(group, irrep, plan->source_group != NULL ? plan->source_group : group);
    return PB_OK;
}

pb_status pbi_plan_basis(const pb_group *group, int min_degree, int max_degree, int irrep,
                         const pb_options *options, pbi_basis_plan *plan)
{
    PBI_TRY(check_request(group, min_degree, max_degree, irrep));
    *plan = (pbi_basis_plan){.basis = {.group = (pb_group *)group,
                                       .min_degree = min_degree,
                                       .max_degree = max_degree,
                                       .irrep = irrep,
                                       .threads = pbi_options_or_defaults(options).threads}};
    PBI_TRY(pbi_isa_choose(&plan->basis.isa));
    if (pbi_is_polyhedral(group->family)) {
        PBI_TRY(choose_source(group, irrep, plan));
    }

    pbi_arena arena = {0};
    pbi_lay_out(&plan->basis, &plan->source, &arena);
    plan->storage_bytes = arena.used;
    const size_t n_degrees = (size_t)(max_degree - min_degree) + 1;
    const int threads = pbi_threads_worth(plan->basis.threads, cost_of(&plan->basis, n_degrees));
    plan->loop = (pbi_loop){.n_tasks = n_degrees,
                            .threads = (int)pbi_min((size_t)threads, n_degrees),
                            .scratch_bytes = scratch_bytes(plan),
                            .run = fill_degree,
                            .context = plan,
                            .options = options,
                            .fraction = fraction_done};
    return PB_OK;
}

size_t pbi_plan_work_bytes(const pbi_basis_plan *plan)
{
    return pbi_add(plan->source_group != NULL ? plan->source_group->bytes : 0,
                   pbi_mul((size_t)plan->loop.threads, plan->loop.scratch_bytes));
}

pb_status pbi_build_basis(pbi_basis_plan *plan, pbi_arena *arena)
{
    pbi_lay_out(&plan->basis, &plan->source, arena);
    return pbi_loop_run(&plan->loop);
}
