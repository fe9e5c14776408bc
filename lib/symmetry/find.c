/*
 * Finds the point group of a density, with its centre and orientation.
 *
 * 1. Locate the particle, and take the ball around it at low resolution (locate.c, search.c).
 * 2. Scan all directions for axes (axes.c), and propose groups on the best (propose.c).
 * 3. Refine each one's placement (refine.c), and test it (evidence.c, verdict.c).
 * 4. Answer with the largest that holds (decide.c).
 * 5. If mirrors are allowed, try them on that answer (mirrors.c).
 */
#include "ball/crop.h"
#include "ball/scale.h"
#include "base/check.h"
#include "symmetry/anisotropy.h"
#include "symmetry/mirrors.h"
#include "symmetry/result.h"

#include <math.h>
#include <string.h>

/* The highest z_lq, and so nearly the highest degree, of a coarse, a first and a finer search. */
static const double COARSE_ZERO_LIMIT = 16;
static const double FIRST_ZERO_LIMIT = 64;
static const double FINER_ZERO_LIMIT = 128;
/* Near Nyquist, a map shows the symmetry of its voxels. */
static const double FIRST_BAND_LIMIT = 0.8;
/* With a lower z_lq, the ball has too few functions for any test. */
static const double LEAST_ZERO_LIMIT = 7.5;
/* A second search must start at least this share of the radius from the first. */
static const double SAME_CENTRE = 0.02;
/* It replaces the first only if it gains this much in merit or in score. */
static const double CLEAR_GAIN = 0.05;

/* The group that was asked about, or else C1. */
static pbi_findings unexamined(const pbi_question *question, const double centre[3],
                               pb_verdict verdict)
{
    pbi_findings findings = {.count = 1, .each = {pbi_no_symmetry(centre, verdict)}};
    if (question->has_type) {
        findings.each[0].placement = question->fixed;
        memcpy(findings.each[0].placement.centre, centre, sizeof question->fixed.centre);
    }
    return findings;
}

static pb_status examine(pbi_search *search, pbi_findings *findings)
{
    pbi_proposals proposals;
    PBI_TRY(pbi_find_empty_directions(search));
    PBI_TRY(pbi_propose(search, &proposals));
    PBI_TRY(pbi_decide(search, &proposals, findings));
    if (search->question->allows_mirrors) {
        PBI_TRY(pbi_add_mirrors(search, &proposals, findings));
    }
    /*
     * If most of the transform is empty, copies differ for that reason alone. So only a group that
     * holds is reported.
     */
    const pbi_finding *answer = &findings->each[0];
    const bool holds = answer->verdict == PB_VERDICT_HOLDS && pbi_order_of(&answer->placement) > 1;
    if (search->empty > PBI_MOSTLY_EMPTY && answer->verdict != PB_VERDICT_ROUND) {
        const pbi_findings open =
            unexamined(search->question, answer->placement.centre, PB_VERDICT_UNDECIDED);
        findings->each[0] = holds ? *answer : open.each[0];
        findings->count = 1;
    }
    return PB_OK;
}

static pb_status search_region(const pbi_question *question, pbi_region region, pbi_job *job,
                               pbi_findings *findings)
{
    const double zero_limit = question->is_round ? FINER_ZERO_LIMIT : FIRST_ZERO_LIMIT;
    const double band_limit = fmin(question->is_round ? 1 : FIRST_BAND_LIMIT, question->band_limit);
    region.radius =
        fmin(fmax(region.radius, LEAST_ZERO_LIMIT / (M_PI * band_limit)), question->radius);
    if (M_PI * band_limit * region.radius < LEAST_ZERO_LIMIT - 1e-9) {
        *findings = unexamined(question, region.centre, PB_VERDICT_UNDECIDED);
        return PB_OK;
    }
    const size_t memory_cap = job->options.memory_cap;
    pbi_search search;
    pb_status status = pbi_search_init(&search, question, region, zero_limit, band_limit, job);
    status = status == PB_OK ? examine(&search, findings) : status;
    pbi_search_free(&search);
    job->options.memory_cap = memory_cap;
    return status;
}

static bool has_group(const pbi_findings *findings)
{
    const pbi_finding *answer = &findings->each[0];
    const bool fits = answer->verdict == PB_VERDICT_HOLDS || answer->verdict == PB_VERDICT_BROKEN;
    return fits && pbi_order_of(&answer->placement) > 1;
}

/*
 * Compares two searches. It is the order of the group that was found, or half less for an undecided
 * one. With neither, it is the best score, which is at most 1.
 */
static double merit(const pbi_findings *findings)
{
    double best = has_group(findings) ? pbi_order_of(&findings->each[0].placement) : 0;
    for (const pbi_finding *each = findings->each; each < findings->each + findings->count;
         each++) {
        const bool may_fit = each->verdict == PB_VERDICT_UNDECIDED && each->evidence.bound < 1;
        best =
            fmax(best, may_fit ? pbi_order_of(&each->placement) - 0.5 : pbi_score(&each->evidence));
    }
    return best;
}

/* Searches again, and keeps what is clearly better. */
static pb_status try_again(const pbi_question *question, pbi_region region, pbi_job *job,
                           pbi_findings *findings)
{
    pbi_findings other;
    PBI_TRY(search_region(question, region, job, &other));
    if (merit(&other) > merit(findings) + CLEAR_GAIN) {
        *findings = other;
    }
    return PB_OK;
}

/*
 * A weak or missing subunit draws the centroid off the axes, and fine detail then matches at no
 * angle. So a given group that fits badly is placed at low resolution, and sought again from there.
 */
static pb_status start_from_coarse(const pbi_question *question, pbi_region region, pbi_job *job,
                                   pbi_findings *findings)
{
    pbi_question coarse = *question;
    coarse.band_limit = fmin(COARSE_ZERO_LIMIT / (M_PI * region.radius), question->band_limit);
    pbi_findings other;
    PBI_TRY(search_region(&coarse, region, job, &other));
    if (pbi_distance(other.each[0].placement.centre, region.centre) < SAME_CENTRE * region.radius) {
        return PB_OK;
    }
    memcpy(region.centre, other.each[0].placement.centre, sizeof region.centre);
    PBI_TRY(search_region(question, region, job, &other));
    if (other.each[0].verdict != PB_VERDICT_ABSENT &&
        pbi_score(&other.each[0].evidence) > pbi_score(&findings->each[0].evidence) + CLEAR_GAIN) {
        *findings = other;
    }
    return PB_OK;
}

/* The first of T, O or I that is broken, or NULL. */
static pbi_finding *broken_group(pbi_findings *findings)
{
    for (pbi_finding *each = findings->each; each < findings->each + findings->count; each++) {
        if (each->verdict == PB_VERDICT_BROKEN && pbi_is_polyhedral(each->placement.family)) {
            return each;
        }
    }
    return NULL;
}

/*
 * A very dense part, such as a portal, moves the centroid and outweighs the rest of the particle.
 * Clipping the map's values keeps any symmetry, so a search of the clipped map finds the cage that
 * is broken. A last test of that cage on the whole map measures its asymmetry.
 */
static pb_status find_broken_group(const pbi_question *question, pbi_job *job,
                                   pbi_findings *findings)
{
    pbi_question other = *question;
    pbi_region region;
    pbi_findings clipped = {.ceiling = findings->ceiling};
    /* The first ball may hold little but that part, and then gives too high a ceiling. */
    for (int round = 0; round < 3 && clipped.ceiling > 0 && !broken_group(&clipped); round++) {
        other.map.ceiling = clipped.ceiling;
        PBI_TRY(pbi_locate(&other.map, other.has_centre ? other.fixed.centre : NULL, job, &region));
        PBI_TRY(search_region(&other, region, job, &clipped));
    }
    pbi_finding *parent = broken_group(&clipped);
    if (parent == NULL ||
        !(question->has_type || pbi_same_type(&parent->survivor, &findings->each[0].placement))) {
        return PB_OK;
    }
    other = *question;
    other.fixed = parent->placement;
    other.has_type = other.has_frame = other.has_centre = true;
    other.allows_mirrors = false;
    memcpy(region.centre, parent->placement.centre, sizeof region.centre);
    pbi_findings whole;
    PBI_TRY(search_region(&other, region, job, &whole));
    parent->evidence = whole.each[0].evidence;
    pbi_placement_slide(&findings->each[0].placement, parent->placement.centre);
    findings->region = region;
    findings->count = 1 + !question->has_type;
    findings->each[findings->count - 1] = *parent;
    return PB_OK;
}

static pb_status find(pbi_question *question, pbi_job *job, pbi_findings *findings)
{
    const double *centre = question->has_centre ? question->fixed.centre : NULL;
    pbi_region region;
    PBI_TRY(pbi_map_level(&question->map));
    PBI_TRY(pbi_locate(&question->map, centre, job, &region));
    PBI_TRY(search_region(question, region, job, findings));

    /* Noise or a neighbour may have drawn the centroid away. */
    double middle[3];
    pbi_map_middle(&question->map, middle);
    const double distance = pbi_distance(middle, region.centre);
    if (merit(findings) <= 1 && centre == NULL && distance > SAME_CENTRE * region.radius &&
        distance < 0.5 * region.radius) {
        pbi_region centred;
        PBI_TRY(pbi_locate(&question->map, middle, job, &centred));
        PBI_TRY(try_again(question, centred, job, findings));
    }
    const pbi_finding *answer = &findings->each[0];
    if (question->has_type && centre == NULL && pbi_is_refuted(answer) &&
        pbi_score(&answer->evidence) < PBI_LIKELY_SCORE) {
        PBI_TRY(start_from_coarse(question, region, job, findings));
    }
    /* A ring of many subunits is round at low resolution. */
    question->is_round =
        answer->verdict == PB_VERDICT_ROUND ||
        (question->has_type && pbi_fixed_rotations(question).n > 0.7 * FIRST_ZERO_LIMIT);
    if (!has_group(findings) && question->is_round) {
        PBI_TRY(try_again(question, region, job, findings));
    }
    const bool may_have_portal =
        question->has_type
            ? answer->verdict == PB_VERDICT_ABSENT && pbi_is_polyhedral(answer->placement.family)
            : pbi_is_polar(&answer->placement) && answer->placement.n >= 3 &&
                  answer->placement.n <= 5;
    if (may_have_portal && findings->ceiling > 0 && !broken_group(findings)) {
        PBI_TRY(find_broken_group(question, job, findings));
    }
    return PB_OK;
}

/* The scale takes the map's voxels to about 1, so that no square leaves the range of a float. */
static pb_status read_maps(const pbi_crop *crop, const float *map, const float *noise,
                           pbi_question *question)
{
    double largest = 0;
    PBI_TRY(pbi_crop_measure_map(crop, map, &largest));
    question->map = (pbi_map){.voxels = map, .gain = fmin(pbi_scale_for(largest), 0x1p126)};
    memcpy(question->map.box, crop->box, sizeof crop->box);
    question->noise = question->map;
    question->noise.voxels = noise;
    if (noise != NULL) {
        PBI_TRY(pbi_crop_measure_map(crop, noise, &largest));
        question->map.gain = question->noise.gain =
            fmin(question->map.gain, pbi_scale_for(largest));
    }
    return PB_OK;
}

static pb_status find_symmetry(size_t nx, size_t ny, size_t nz, const double *centre,
                               const float *map, const float *noise, const pb_group *group,
                               pbi_question question, double radius, double band_limit,
                               const pb_options *options, pb_symmetry **symmetry)
{
    PBI_REQUIRE(symmetry);
    if (question.has_frame && group == NULL) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "A frame can be kept only if a group is given.");
    }
    PBI_TRY(pbi_check_ball_extent(radius == 0 ? 1 : radius, band_limit));
    pbi_crop crop;
    question.has_type = group != NULL;
    question.has_centre = centre != NULL;
    PBI_TRY(pbi_crop_place(nx, ny, nz, centre, 1, &crop));
    PBI_TRY(read_maps(&crop, map, noise, &question));
    question.radius = fmin(radius > 0 ? radius : INFINITY, (double)pbi_max(pbi_max(nx, ny), nz));
    question.band_limit = band_limit;
    if (group != NULL) {
        question.fixed = pbi_placement_of(group);
    }
    memcpy(question.fixed.centre, crop.centre, sizeof crop.centre);

    pbi_job job = pbi_job_start(options, 1);
    pbi_findings findings = unexamined(&question, crop.centre, PB_VERDICT_HOLDS);
    if (group == NULL || group->order > 1) {
        PBI_TRY(find(&question, &job, &findings));
    }
    PBI_TRY(pbi_job_finish(&job));
    return pbi_symmetry_new(&question, group, &findings, symmetry);
}

pb_status pb_symmetry_find(size_t nx, size_t ny, size_t nz, const double *centre, const float *map,
                           const float *noise, const pb_group *group, int keep_frame, double radius,
                           double band_limit, const pb_options *options, pb_symmetry **symmetry)
{
    return find_symmetry(nx, ny, nz, centre, map, noise, group,
                         (pbi_question){.has_frame = keep_frame != 0}, radius, band_limit, options,
                         symmetry);
}

pb_status pb_symmetry_find_with_mirrors(size_t nx, size_t ny, size_t nz, const double *centre,
                                        const float *map, const float *noise, double radius,
                                        double band_limit, const pb_options *options,
                                        pb_symmetry **symmetry)
{
    return find_symmetry(nx, ny, nz, centre, map, noise, NULL,
                         (pbi_question){.allows_mirrors = true}, radius, band_limit, options,
                         symmetry);
}
