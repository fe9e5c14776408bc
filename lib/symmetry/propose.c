/*
 * Proposes groups on the likely axes. Each axis is refined, and its power by order tells n. A
 * rotation about it then finds the two-fold axes of Dn, or the rest of T, O or I. A group with
 * mirrors is placed around its rotations, or for Cs on a likely plane.
 */
#include "symmetry/propose.h"

#include "base/error.h"
#include "group/frames.h"
#include "symmetry/axes.h"
#include "symmetry/excess.h"
#include "symmetry/extend.h"

#include <math.h>
#include <string.h>

enum {
    MAX_STEPS = 8
};

static const double TOLERANCE = 0.1; /* radians of phase */
/*
 * An axis is dropped if its A/S is above the first, and its significance below the second times the
 * best.
 */
static const double HOPELESS = 1.5;
static const double FAINT = 0.25;
static const double SAME_AXIS = 0.9995; /* a cosine */
static const double NEAR_FRAME = 0.05;  /* radians */

typedef struct proposer {
    pbi_search *search;
    pbi_proposals *proposals;
    int n_axes;
    double axes[PBI_MAX_AXES + 1][3]; /* those that have been followed */
} proposer;

static pbi_proposal refined(pbi_search *search, pbi_placement placement)
{
    pbi_proposal proposal = {.placement = placement};
    proposal.fit =
        pbi_refine(search, PBI_ROTATE | PBI_SHIFT, TOLERANCE, MAX_STEPS, &proposal.placement);
    pbi_slide_to_outline(search, &proposal.placement);
    proposal.evidence = pbi_screen(search, &proposal.placement);
    return proposal;
}

/*
 * Compares two placements of one type. The trivial part differs between mirror planes, so their
 * significances cannot be compared, and the invariant power decides.
 */
static bool is_better(const pbi_question *question, const pbi_proposal *one,
                      const pbi_proposal *other)
{
    const bool by_significance =
        one->placement.mirrors == PBI_NO_MIRRORS &&
        (!question->has_type || pbi_is_present(&one->evidence) != pbi_is_present(&other->evidence));
    return by_significance ? one->evidence.significance > other->evidence.significance
                           : one->fit.kept > other->fit.kept;
}

/* Keeps the better placement of each type. A fixed type's others follow its best. */
static pb_status keep_better(proposer *work, pbi_placement placement)
{
    pbi_proposal proposal = refined(work->search, placement);
    pbi_proposals *kept = work->proposals;
    int place = 0;
    while (place < kept->count && !pbi_same_type(&kept->each[place].placement, &placement)) {
        place++;
    }
    const bool is_new = place == kept->count;
    if (!is_new && is_better(work->search->question, &proposal, &kept->each[place])) {
        const pbi_proposal worse = kept->each[place];
        kept->each[place] = proposal;
        proposal = worse;
    }
    if ((is_new || work->search->question->has_type) && kept->count < PBI_MAX_PROPOSALS) {
        kept->each[kept->count++] = proposal;
    }
    return pbi_search_advance(work->search);
}

static pb_status offer_mirrors(proposer *work, const pbi_placement *rotations, pbi_type type)
{
    pbi_placement placements[PBI_MAX_PLACEMENTS];
    const int count = pbi_place_mirrors(work->search, rotations, type, placements);
    for (int i = 0; i < count; i++) {
        PBI_TRY(keep_better(work, placements[i]));
    }
    return PB_OK;
}

/* A group of rotations, with the mirrors of the fixed type if that has any. */
static pb_status offer(proposer *work, pbi_placement rotations)
{
    const pbi_placement *fixed = &work->search->question->fixed;
    if (fixed->mirrors == PBI_NO_MIRRORS) {
        return keep_better(work, rotations);
    }
    /* This finds the axis more closely, for the search for the mirrors' angle about it. */
    pbi_refine(work->search, PBI_ROTATE | PBI_SHIFT, TOLERANCE, MAX_STEPS, &rotations);
    return offer_mirrors(work, &rotations, pbi_placed_type(fixed));
}

static pb_status offer_dihedral(proposer *work, const pbi_placement *axis, int n)
{
    const pbi_placement type = {PBI_DIHEDRAL, .n = n};
    return offer(work, pbi_best_spin(work->search, axis, type, (const double[3]){0, 0, 1}, n));
}

/*
 * Proposes each of T, O and I that has an axis of this order, with that axis along the given one.
 */
static pb_status offer_polyhedral(proposer *work, const pbi_placement *axis)
{
    const pbi_question *question = work->search->question;
    for (pbi_family family = PBI_TETRAHEDRAL; axis->n > 2 && family <= PBI_ICOSAHEDRAL; family++) {
        const pb_group *group = work->search->space.polyhedra[family - PBI_TETRAHEDRAL];
        const pbi_axis *shared = group->axes;
        while (shared < group->axes + group->n_axes && shared->order != axis->n) {
            shared++;
        }
        if (shared == group->axes + group->n_axes ||
            (question->has_type && pbi_fixed_rotations(question).family != family)) {
            continue;
        }
        double upward[3];
        for (int i = 0; i < 3; i++) {
            upward[i] = shared->direction[2] < 0 ? -shared->direction[i] : shared->direction[i];
        }
        const pbi_placement type = {.family = family};
        PBI_TRY(offer(work, pbi_best_spin(work->search, axis, type, upward, axis->n)));
    }
    return PB_OK;
}

/*
 * Proposes the cages around the first axis alone. If the particle has a portal, that is the
 * portal's axis, and the scan may have missed all others. A portal also moves the centroid along
 * its axis, so the box's centre is the better start if it lies on that axis.
 */
static pb_status offer_under_portal(proposer *work, pbi_placement axis, int n)
{
    double middle[3];
    pbi_map_middle(&work->search->question->map, middle);
    axis.n = n;
    pbi_placement slid = axis;
    pbi_placement_slide(&slid, middle);
    const bool is_centred = !work->search->question->has_centre &&
                            pbi_distance(slid.centre, middle) < 1 &&
                            pbi_search_reaches(work->search, slid.centre);
    return work->n_axes == 1 ? offer_polyhedral(work, is_centred ? &slid : &axis) : PB_OK;
}

static pb_status offer_axial(proposer *work, pbi_placement axis, int n)
{
    axis.n = n;
    PBI_TRY(offer(work, axis));
    PBI_TRY(offer_under_portal(work, axis, n));
    return offer_dihedral(work, &axis, n);
}

/*
 * Two guesses of an axis' order n. The first has the most significant power in the multiples of n.
 * The second has the most excess power there, over the root of their number. They differ under
 * pseudo-symmetry. A blur gives any round particle n = 2, so if both say 2, the second
 * becomes the most significant higher order, if one is present.
 */
static void find_orders(pbi_search *search, const pbi_placement *axis, int orders[2])
{
    const pbi_space *space = &search->space;
    pbi_search_standardise(search, axis, search->filtered, search->work[0]);
    const pbi_shells all = pbi_shells_of(space, search->work[0]);
    const pbi_shells trivial = pbi_trivial_power(space, PBI_CYCLIC, search->work[0]);
    const pbi_shells others = pbi_shells_beyond(&all, &trivial);
    double best[2] = {-INFINITY, -INFINITY};
    orders[0] = orders[1] = 2;
    int above_two = 2;
    double most_significant = PBI_PRESENT;
    for (int n = 2; n <= space->max_degree; n++) {
        const pbi_placement type = {PBI_CYCLIC, .n = n};
        const pbi_shells kept =
            pbi_invariant_power(space, &type, space->max_degree, search->work[0], NULL);
        const pbi_shells signal = pbi_shells_beyond(&kept, &trivial);
        const pbi_shells residual = pbi_shells_beyond(&others, &signal);
        const pbi_noise noise = pbi_noise_of(&residual, 0, 1);
        const double merits[2] = {pbi_significance(&signal, &noise),
                                  pbi_excess_of(&signal, &noise, 3).power /
                                      sqrt(pbi_shells_sum(signal.count))};
        for (int i = 0; i < 2; i++) {
            orders[i] = merits[i] > best[i] ? n : orders[i];
            best[i] = fmax(merits[i], best[i]);
        }
        if (n > 2 && merits[0] > most_significant) {
            above_two = n;
            most_significant = merits[0];
        }
    }
    orders[1] = orders[0] == 2 && orders[1] == 2 ? above_two : orders[1];
}

static bool is_new_axis(proposer *work, const pbi_placement *placement)
{
    double axis[3];
    pbi_placement_axis(placement, axis);
    for (int i = 0; i < work->n_axes; i++) {
        if (fabs(pbi_dot(axis, work->axes[i])) > SAME_AXIS) {
            return false;
        }
    }
    memcpy(work->axes[work->n_axes++], axis, sizeof axis);
    return true;
}

static pb_status follow_axis(proposer *work, const pbi_placement *axis)
{
    const pbi_question *question = work->search->question;
    const pbi_placement type = pbi_placement_as(axis, pbi_fixed_rotations(question));
    if (!is_new_axis(work, axis)) {
        return PB_OK;
    }
    if (question->has_type && pbi_is_polyhedral(type.family)) {
        return offer_under_portal(work, *axis, 3 + (int)(type.family - PBI_TETRAHEDRAL));
    }
    if (question->has_type) {
        return type.family == PBI_CYCLIC ? offer(work, type) : offer_dihedral(work, axis, type.n);
    }
    int orders[2];
    find_orders(work->search, axis, orders);
    PBI_TRY(offer_axial(work, *axis, orders[0]));
    return orders[1] == orders[0] ? PB_OK : offer_axial(work, *axis, orders[1]);
}

static bool is_wanted(const pbi_question *question, const pbi_axis *axis)
{
    const int n = pbi_is_polyhedral(question->fixed.family) ? 3 : pbi_fixed_rotations(question).n;
    return !question->is_round && (!question->has_type || n % axis->order == 0);
}

static pbi_placement placed_on(const pbi_search *search, const double direction[3], int n)
{
    pbi_placement placement = {PBI_CYCLIC, n, .frame = pbi_rotation_from_z(direction)};
    memcpy(placement.centre, search->region.centre, sizeof placement.centre);
    return placement;
}

/* Finds the axis about which the density is roundest, by fitting C∞, and then its centre, by D∞. */
static void find_roundest(pbi_search *search, const double direction[3])
{
    pbi_placement placement = placed_on(search, direction, pbi_infinite_order(&search->space));
    pbi_refine(search, PBI_ROTATE | PBI_SHIFT, TOLERANCE / 10, 2 * MAX_STEPS, &placement);
    pbi_placement flipped = placement;
    flipped.family = PBI_DIHEDRAL;
    pbi_refine(search, PBI_SHIFT, TOLERANCE / 10, MAX_STEPS, &flipped);
    search->roundest = placement;
    pbi_placement_slide(&placement, flipped.centre);
    search->roundest = pbi_search_reaches(search, placement.centre) ? placement : search->roundest;
}

/* Cs on each likely plane, or Ci. */
static pb_status offer_without_rotations(proposer *work, pbi_type type)
{
    const int count = type.mirrors == PBI_INVERSION ? 1 : PBI_N_NORMALS;
    for (int i = 0; i < count; i++) {
        const pbi_placement across = placed_on(work->search, work->search->normals[i], 1);
        PBI_TRY(keep_better(work, pbi_placement_as(&across, type)));
    }
    return PB_OK;
}

static pb_status follow_scan(proposer *work)
{
    pbi_search *search = work->search;
    const pbi_question *question = search->question;
    pbi_axes axes;
    PBI_TRY(pbi_scan_axes(search, &axes));
    memcpy(search->normals, axes.normals, sizeof search->normals);
    find_roundest(search, axes.roundest);
    if (pbi_is_lone_mirror(&question->fixed) || pbi_is_lone_inversion(&question->fixed)) {
        return offer_without_rotations(work, pbi_placed_type(&question->fixed));
    }
    PBI_TRY(follow_axis(work, &search->roundest));
    double plainest =
        work->proposals->count > 0 ? work->proposals->each[0].evidence.significance : 0;
    for (const pbi_axis *found = axes.found; found < axes.found + axes.count; found++) {
        if (!is_wanted(question, found)) {
            continue;
        }
        pbi_placement axis = placed_on(search, found->direction, found->order);
        pbi_refine(search, PBI_ROTATE | PBI_SHIFT, TOLERANCE, MAX_STEPS, &axis);
        const pbi_evidence evidence = pbi_screen(search, &axis);
        plainest = fmax(plainest, evidence.significance);
        if (evidence.asymmetry > HOPELESS * evidence.signal &&
            evidence.significance < FAINT * plainest && work->proposals->count > 0) {
            continue;
        }
        PBI_TRY(follow_axis(work, &axis));
        if (found->order == 3) {
            PBI_TRY(offer_polyhedral(work, &axis));
        }
    }
    return PB_OK;
}

/*
 * True if a proposal keeps more power than the best, or as much within the noise and 2% of the
 * signal.
 */
static bool is_as_good(const pbi_proposal *proposal, const pbi_proposal *best)
{
    const pbi_evidence *own = &proposal->evidence;
    const pbi_evidence *other = &best->evidence;
    const double slack = 0.02 * other->signal + 4 * other->signal_error;
    return proposal->fit.kept > best->fit.kept ||
           (pbi_is_present(own) && pbi_score(own) > pbi_score(other) - 0.01 &&
            own->noise + own->asymmetry < other->noise + other->asymmetry + slack);
}

/*
 * If the given group is a subgroup of the true one, it fits in several orientations. The caller
 * most likely means a named frame, so those are preferred.
 */
static pb_status prefer_named_frames(proposer *work)
{
    pbi_search *search = work->search;
    pbi_proposals *kept = work->proposals;
    pbi_placement placement = search->question->fixed;
    memcpy(placement.centre, search->region.centre, sizeof placement.centre);
    for (int frame = 0; frame < PBI_RECOGNISED_FRAMES; frame++) {
        if (!pbi_is_frame_of(frame, pbi_placed_type(&placement))) {
            continue;
        }
        placement.frame = pbi_frame_rotation(frame);
        const pbi_proposal named = refined(search, placement);
        if (kept->count == 0 || is_as_good(&named, &kept->each[0])) {
            const bool stayed =
                pbi_angle_between(named.placement.frame, placement.frame) < NEAR_FRAME;
            kept->each[0] = named;
            kept->count = kept->count > 0 ? kept->count : 1;
            if (stayed && pbi_is_present(&named.evidence)) {
                break;
            }
        }
        PBI_TRY(pbi_search_advance(search));
    }
    return PB_OK;
}

pb_status pbi_propose(pbi_search *search, pbi_proposals *proposals)
{
    const pbi_question *question = search->question;
    proposer work = {.search = search, .proposals = proposals};
    proposals->count = 0;
    if (question->has_frame) {
        pbi_placement placement = question->fixed;
        double axis[3];
        pbi_placement_axis(&placement, axis);
        memcpy(placement.centre, search->region.centre, sizeof placement.centre);
        find_roundest(search, axis);
        return keep_better(&work, placement);
    }
    PBI_TRY(follow_scan(&work));
    return question->has_type ? prefer_named_frames(&work) : PB_OK;
}

pb_status pbi_propose_mirrors(pbi_search *search, const pbi_placement *rotations,
                              pbi_proposals *proposals)
{
    proposer work = {.search = search, .proposals = proposals};
    proposals->count = 0;
    if (pbi_order_of(rotations) == 1) {
        /* These start from the centroid, and a long shift of the coefficients is inexact. */
        PBI_TRY(pbi_search_recentre(search, search->region.centre));
        PBI_TRY(offer_without_rotations(&work, pbi_series_member(PBI_CNH, 1)));
        return offer_without_rotations(&work, pbi_series_member(PBI_S2N, 1));
    }
    for (pbi_series series = PBI_CNV; series < PBI_N_SERIES; series++) {
        const pbi_type type = pbi_series_member(series, rotations->n);
        if (pbi_proper_type(type).family == rotations->family) {
            PBI_TRY(offer_mirrors(&work, rotations, type));
        }
    }
    return PB_OK;
}
