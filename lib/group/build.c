/*
 * A group with its irreps, as the paper's section 7.1 needs them.
 *
 * 1. Multiply two generators out into the elements, their products and classes (elements.c).
 * 2. Find the axes (axes.c).
 * 3. Start in the standard frame (frames.c).
 * 4. Multiply the generators' images out into the complex irreps, and make those real
 *    (fill_irreps.c).
 *
 * A group with mirrors takes the same steps on its core (type.h).
 */
#include "group/build.h"

#include "base/check.h"
#include "group/axes.h"
#include "group/fill_irreps.h"
#include "group/frames.h"
#include "group/generators.h"

/* The group itself comes first, so that one pbi_free() releases all. */
static pb_group *reserve(pb_group *group, pbi_arena *arena)
{
    const size_t order = (size_t)group->order;
    const size_t core_order = (size_t)group->core_order;
    const size_t table = pbi_is_polyhedral(group->family) ? core_order * core_order : 0;
    const size_t most_irreps = order / core_order * ((size_t)group->n + 4);
    pb_group *home = pbi_arena_take(arena, 1, sizeof *home);
    group->matrices = pbi_arena_take(arena, order, sizeof *group->matrices);
    group->products = pbi_arena_take(arena, table, sizeof *group->products);
    group->class_of = pbi_arena_take(arena, order, sizeof *group->class_of);
    group->axes = pbi_arena_take(arena, order / 2 + 1, sizeof *group->axes);
    group->irreps = pbi_arena_take(arena, most_irreps, sizeof *group->irreps);
    group->complex_irreps = pbi_arena_take(arena, most_irreps, sizeof *group->complex_irreps);
    /* Σ d² is the order; the rest is room for T's pair and for the similarities. */
    const size_t pool = table > 0 ? table + 2 * core_order : 0;
    group->real_pool = pbi_arena_take(arena, pool, sizeof *group->real_pool);
    group->complex_pool = pbi_arena_take(arena, pool, sizeof *group->complex_pool);
    return home;
}

static pb_group outline(pbi_type type)
{
    pb_group group = {.family = type.family,
                      .n = type.n,
                      .mirrors = type.mirrors,
                      .order = pbi_type_order(type),
                      .core_order = pbi_type_order(pbi_rotation_type(type.family, type.n))};
    if (pbi_is_polyhedral(type.family)) {
        group.n = pbi_polyhedron_of(type.family)->generators[0].order;
    }
    pbi_type_symbol(type, false, group.symbol);
    return group;
}

pb_status pbi_group_new(pbi_type type, pb_group **group)
{
    pb_group draft = outline(type);
    pbi_arena arena = {0};
    reserve(&draft, &arena);
    arena = (pbi_arena){.base = pbi_alloc_zeroed(arena.used, 1)};
    if (arena.base == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pb_group *made = reserve(&draft, &arena);
    *made = draft;
    made->bytes = arena.used;
    atomic_init(&made->owners, 1);

    pbi_words words;
    pbi_fill_elements(made, &words);
    pbi_fill_axes(made);
    pbi_set_frame(made, (pbi_quaternion){.w = 1});
    const pb_status status = pbi_fill_irreps(made, &words);
    if (status != PB_OK) {
        pbi_free(made);
        return status;
    }
    *group = made;
    return PB_OK;
}

pb_status pb_group_turn(const pb_group *group, const double *rotation, pb_group **turned)
{
    PBI_REQUIRE(group);
    PBI_REQUIRE(turned);
    pbi_quaternion quaternion;
    PBI_TRY(pbi_read_rotation(rotation, &quaternion, NULL));
    const pbi_quaternion frame =
        pbi_quaternion_product(quaternion, pbi_quaternion_of(group->frame));
    PBI_TRY(pbi_group_new(pbi_type_of(group), turned));
    pbi_set_frame(*turned, frame);
    return PB_OK;
}
