/* The pb_symmetry handle: the findings as groups, verdicts and measures. */
#include "symmetry/result.h"

#include "base/check.h"
#include "group/build.h"
#include "group/fit.h"
#include "group/frames.h"
#include "symmetry/snap.h"

#include <math.h>
#include <string.h>

struct pb_symmetry {
    pbi_findings findings;
    pb_group *groups[PBI_MAX_FINDINGS];
    pb_group *survivors[PBI_MAX_FINDINGS];
};

pbi_placement pbi_placement_of(const pb_group *group)
{
    pbi_quaternion frame = pbi_quaternion_of(group->frame);
    const pbi_type type = pbi_upright_type(pbi_type_of(group), &frame);
    return pbi_placement_in(type, frame);
}

/* Of the frames with the same elements, it takes a named one or the smallest rotation. */
static pb_status new_group(const pbi_placement *placement, pb_group **group)
{
    PBI_TRY(pbi_group_new(pbi_placed_type(placement), group));
    return pbi_set_smallest_frame(*group, placement->frame);
}

/* The same for a type that lies on its side, such as D1, from the finding of the upright one. */
static pb_status new_sideways_group(pbi_type type, const pbi_finding *finding, pb_group **group)
{
    pbi_quaternion frame;
    double angle = 0;
    PBI_TRY(pbi_nearest_named_frame(type, &finding->placement, &frame, &angle));
    if (angle >= 4e-4 + 4 * finding->fit.angle_error) {
        pbi_quaternion to_upright = {.w = 1};
        pbi_upright_type(type, &to_upright);
        const pbi_quaternion to_sideways = pbi_quaternion_inverse(to_upright);
        pbi_placement relative = finding->placement;
        relative.frame = pbi_quaternion_product(to_sideways, relative.frame);
        PBI_TRY(new_group(&relative, group));
        frame = pbi_in_standard_frame(pbi_quaternion_of((*group)->frame), to_sideways);
        pb_group_free(*group);
        *group = NULL;
    }
    PBI_TRY(pbi_group_new(type, group));
    pbi_set_frame(*group, frame);
    return PB_OK;
}

static pb_status fill_groups(const pbi_question *question, const pb_group *given, int index,
                             pb_symmetry *made)
{
    pbi_finding *finding = &made->findings.each[index];
    for (int axis = 0; axis < 3; axis++) {
        const double last = (double)question->map.box[axis] - 1;
        if (!question->has_centre) {
            finding->placement.centre[axis] = fmin(fmax(finding->placement.centre[axis], 0), last);
        }
    }
    if (question->has_frame) {
        made->groups[index] = pbi_group_retain(given);
    } else if (given != NULL && given->family == PBI_DIHEDRAL && given->n == 1) {
        PBI_TRY(new_sideways_group(pbi_type_of(given), finding, &made->groups[index]));
    } else {
        PBI_TRY(new_group(&finding->placement, &made->groups[index]));
    }
    if (pbi_order_of(&finding->survivor) < pbi_order_of(&finding->placement)) {
        return new_group(&finding->survivor, &made->survivors[index]);
    }
    made->survivors[index] = pbi_group_retain(made->groups[index]);
    return PB_OK;
}

pb_status pbi_symmetry_new(const pbi_question *question, const pb_group *given,
                           const pbi_findings *findings, pb_symmetry **symmetry)
{
    pb_symmetry *made = pbi_alloc_zeroed(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->findings = *findings;
    for (int index = 0; index < findings->count; index++) {
        const pb_status status = fill_groups(question, given, index, made);
        if (status != PB_OK) {
            pb_symmetry_free(made);
            return status;
        }
    }
    *symmetry = made;
    return PB_OK;
}

void pb_symmetry_free(pb_symmetry *symmetry)
{
    for (int index = 0; symmetry != NULL && index < PBI_MAX_FINDINGS; index++) {
        pb_group_free(symmetry->groups[index]);
        pb_group_free(symmetry->survivors[index]);
    }
    pbi_free(symmetry);
}

int pb_symmetry_count(const pb_symmetry *symmetry)
{
    return symmetry == NULL ? -1 : symmetry->findings.count;
}

static bool has_finding(const pb_symmetry *symmetry, int finding)
{
    return finding >= 0 && finding < pb_symmetry_count(symmetry);
}

const pb_group *pb_symmetry_group(const pb_symmetry *symmetry, int finding)
{
    return has_finding(symmetry, finding) ? symmetry->groups[finding] : NULL;
}

const pb_group *pb_symmetry_subgroup(const pb_symmetry *symmetry, int finding)
{
    return has_finding(symmetry, finding) ? symmetry->survivors[finding] : NULL;
}

int pb_symmetry_verdict(const pb_symmetry *symmetry, int finding)
{
    return has_finding(symmetry, finding) ? (int)symmetry->findings.each[finding].verdict : -1;
}

static double share_of(double power, double whole)
{
    return whole > 0 ? power / whole : 0;
}

pb_status pb_symmetry_measure(const pb_symmetry *symmetry, int finding, pb_measure measure,
                              double *out, size_t out_len)
{
    PBI_REQUIRE(symmetry);
    if (!has_finding(symmetry, finding)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no finding %d: they run from 0 to %d.",
                        finding, symmetry->findings.count - 1);
    }
    if ((int)measure < PB_MEASURE_CENTRE || measure > PB_MEASURE_EMPTY_DIRECTIONS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no measure %d.", (int)measure);
    }
    const pbi_finding *found = &symmetry->findings.each[finding];
    const pbi_evidence *evidence = &found->evidence;
    const bool is_point = measure == PB_MEASURE_CENTRE || measure == PB_MEASURE_PEAK;
    PBI_TRY(pbi_check_output("out", out, out_len, is_point ? 3 : 1));
    if (is_point) {
        memcpy(out, measure == PB_MEASURE_CENTRE ? found->placement.centre : evidence->peak,
               3 * sizeof *out);
        return PB_OK;
    }
    const pbi_region *region = &symmetry->findings.region;
    const double numbers[] = {
        [PB_MEASURE_SCORE] = pbi_order_of(&found->placement) > 1 ? pbi_score(evidence) : 1,
        [PB_MEASURE_SIGNIFICANCE] = evidence->significance,
        [PB_MEASURE_NOISE] =
            share_of(evidence->noise, evidence->signal + evidence->asymmetry + evidence->noise),
        [PB_MEASURE_ANGLE_ERROR] = fmin(found->fit.angle_error, M_PI),
        [PB_MEASURE_CENTRE_ERROR] = found->fit.centre_error,
        [PB_MEASURE_HIDDEN] = 1 - 1 / (1 + evidence->hidden),
        [PB_MEASURE_RADIUS] =
            region->radius > 0
                ? region->radius + pbi_distance(region->centre, found->placement.centre)
                : 0,
        [PB_MEASURE_BAND_LIMIT] = symmetry->findings.band_limit,
        [PB_MEASURE_BOUND] = 1 - 1 / (1 + evidence->bound),
        [PB_MEASURE_BOUND_OF_DENSITY] = 1 - 1 / (1 + evidence->bound_of_density),
        [PB_MEASURE_BOUND_BAND_LIMIT] = evidence->wavenumber / M_PI,
        [PB_MEASURE_ANISOTROPY] = share_of(evidence->blur, evidence->signal + evidence->blur),
        [PB_MEASURE_EMPTY_DIRECTIONS] = symmetry->findings.empty,
    };
    *out = numbers[measure];
    return PB_OK;
}
