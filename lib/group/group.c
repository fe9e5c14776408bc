/* The group handle: its reference count, its frame and its names. */
#include "group/group.h"

#include "base/check.h"

#include <string.h>

pb_group *pbi_group_retain(const pb_group *group)
{
    pbi_owners_add(&group->owners);
    return (pb_group *)group;
}

void pb_group_free(pb_group *group)
{
    if (group != NULL && pbi_owners_drop(&group->owners)) {
        pbi_free(group);
    }
}

pb_status pb_group_frame(const pb_group *group, double *out, size_t out_len)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_output("out", out, out_len, 9));
    memcpy(out, group->frame, sizeof group->frame);
    return PB_OK;
}

const char *pb_group_name(const pb_group *group)
{
    return group == NULL ? NULL : group->name;
}

const char *pb_group_symbol(const pb_group *group)
{
    return group == NULL ? NULL : group->symbol;
}

int pb_group_has_mirrors(const pb_group *group)
{
    return group == NULL ? -1 : pbi_type_of(group).mirrors != PBI_NO_MIRRORS;
}

const char *pb_group_alias(const pb_group *group, int alias)
{
    return group == NULL || alias < 0 || alias >= group->n_aliases ? NULL : group->aliases[alias];
}
