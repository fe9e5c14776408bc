/* pb_basis_new(): plans, checks the cap, and fills the degrees in parallel. */
#include "base/check.h"
#include "base/options.h"
#include "base/parallel.h"
#include "project/axial.h"
#include "project/cartesian.h"
#include "project/factor.h"
#include "project/layout.h"
#include "project/recurrence.h"
#include "project/schedule.h"

#include <math.h>

typedef struct plan {
    pb_basis basis;
    pb_group *octahedral; /* for T alone */
    pbi_source source;
    size_t storage_bytes;
    pbi_loop loop;
} plan;

static void fill_degree(void *context, size_t task, void *scratch)
{
    const plan *made = context;
    const int degree = made->basis.min_degree + (int)task;
    if (!pbi_is_polyhedral(made->basis.group->family)) {
        pbi_fill_axial(&made->basis, degree, scratch);
    } else if (made->basis.degrees[degree].size > 0) {
        pbi_factor_work work;
        pbi_factor_reserve(&work, &(pbi_arena){.base = scratch}, &made->basis, &made->source,
                           degree);
        pbi_factor_degree(&made->basis, &made->source, degree, &work);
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
    const plan *made = context;
    return cost_of(&made->basis, n_done) / cost_of(&made->basis, made->loop.n_tasks);
}

static size_t scratch_bytes(const plan *made)
{
    const pb_basis *basis = &made->basis;
    if (!pbi_is_polyhedral(basis->group->family)) {
        return (size_t)basis->group->n_irreps * sizeof(int);
    }
    pbi_factor_work work;
    pbi_arena arena = {0};
    pbi_factor_reserve(&work, &arena, basis, &made->source, basis->max_degree);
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

/* On success, the caller frees made->octahedral. */
static pb_status make_plan(const pb_group *group, int min_degree, int max_degree, int irrep,
                           const pb_options *options, plan *made)
{
    PBI_TRY(check_request(group, min_degree, max_degree, irrep));
    *made = (plan){.basis = {.group = (pb_group *)group,
                             .min_degree = min_degree,
                             .max_degree = max_degree,
                             .irrep = irrep,
                             .threads = pbi_options_or_defaults(options).threads}};
    PBI_TRY(pbi_isa_choose(&made->basis.isa));
    if (group->family == PBI_TETRAHEDRAL) {
        PBI_TRY(pbi_group_new(PBI_OCTAHEDRAL, 0, &made->octahedral));
    }
    made->source =
        pbi_source_of(group->family, irrep, made->octahedral != NULL ? made->octahedral : group);

    pbi_arena arena = {0};
    pbi_lay_out(&made->basis, &made->source, &arena);
    made->storage_bytes = arena.used;
    const size_t n_degrees = (size_t)(max_degree - min_degree) + 1;
    const int threads = pbi_threads_worth(made->basis.threads, cost_of(&made->basis, n_degrees));
    made->loop = (pbi_loop){.n_tasks = n_degrees,
                            .threads = (int)pbi_min((size_t)threads, n_degrees),
                            .scratch_bytes = scratch_bytes(made),
                            .run = fill_degree,
                            .context = made,
                            .options = options,
                            .fraction = fraction_done};
    return PB_OK;
}

static size_t total_bytes(const plan *made)
{
    const size_t handles =
        sizeof(pb_basis) + (made->octahedral != NULL ? made->octahedral->bytes : 0);
    return pbi_add(pbi_add(handles, made->storage_bytes),
                   pbi_mul((size_t)made->loop.threads, made->loop.scratch_bytes));
}

pb_status pb_basis_bytes(const pb_group *group, int min_degree, int max_degree, int irrep,
                         const pb_options *options, size_t *bytes)
{
    PBI_REQUIRE(bytes);
    plan made;
    PBI_TRY(make_plan(group, min_degree, max_degree, irrep, options, &made));
    *bytes = total_bytes(&made);
    pb_group_free(made.octahedral);
    return PB_OK;
}

/* The handle heads its own storage, so that one pbi_free() releases all. */
static pb_status carry_out(plan *made, const pb_options *options, pb_basis **basis)
{
    PBI_TRY(pbi_check_memory_cap(options, "This basis", total_bytes(made)));
    PBI_TRY(pbi_report_progress(options, 0));
    pbi_arena arena = {.used = made->storage_bytes};
    pbi_arena_take(&arena, 1, sizeof(pb_basis));
    PBI_TRY(pbi_arena_allocate(&arena));
    pb_basis *home = pbi_arena_take(&arena, 1, sizeof *home);
    pbi_lay_out(&made->basis, &made->source, &arena);
    pbi_fill_recurrence(&made->basis);
    const pb_status status = pbi_loop_run(&made->loop);
    if (status != PB_OK) {
        pbi_free(home);
        return status;
    }
    if (pbi_is_scheduled(&made->basis)) {
        pbi_fill_schedules(&made->basis);
    }
    if (pbi_has_cartesian_form(&made->basis)) {
        pbi_fill_cartesian(&made->basis);
    }
    *home = made->basis;
    atomic_init(&home->owners, 1);
    pbi_group_retain(home->group);
    *basis = home;
    return PB_OK;
}

pb_status pb_basis_new(const pb_group *group, int min_degree, int max_degree, int irrep,
                       const pb_options *options, pb_basis **basis)
{
    PBI_REQUIRE(basis);
    plan made;
    PBI_TRY(make_plan(group, min_degree, max_degree, irrep, options, &made));
    const pb_status status = carry_out(&made, options, basis);
    pb_group_free(made.octahedral);
    return status;
}
