"""The fields of the result, from the search's findings and from the expansion."""

from typing import Any

import numpy as np

from ..._abi import Verdict
from ..._arrays import Doubles
from ..._ball import Ball
from ..._group import Group
from ..._symmetry import Symmetry
from .._mrc import Map
from ..results import Broken, Frame, Input, Rival, Search
from .ensemble import Ensemble
from .ranking import Trial
from .shells import Shells, by_irrep, holds_to

# A rival is near if its asymmetry is under these multiples of its signal: the first for each copy
# beyond its subgroup's, and the second in all. The best placement of a group that is not there has
# 0.2 for a copy, or 0.8 in all. tests/bench/verdicts.py calibrates these and the next.
_NEARLY, _NEARLY_IN_ALL = 0.1, 0.5
# A signal of fewer standard deviations lies in a few functions, which can fit a cage by chance.
_LEAST_SIGNIFICANCE = 20
_ON_AXIS = 0.97  # a cosine; 3% of all directions are so near to an axis


def broken_parent(found: Symmetry) -> Symmetry | None:
    """The largest group that the map nearly has, but for real asymmetry."""
    # One whose survivor is smaller than the answer's does not contain the answer.
    rivals = (
        each for each in found.rivals if found.fits and each.subgroup.order >= found.subgroup.order
    )
    near = [each for each in (found, *rivals) if _is_broken(each, by_little=each is not found)]
    return max(near, key=lambda each: each.group.order, default=None)


def _is_broken(finding: Symmetry, *, by_little: bool) -> bool:
    copies = finding.group.order / finding.subgroup.order - 1
    if not (copies and finding.score):
        return False
    is_near = 1 / finding.score - 1 < min(_NEARLY * copies, _NEARLY_IN_ALL)
    is_plain = finding.fits and finding.significance >= _LEAST_SIGNIFICANCE
    return not by_little or (is_plain and (is_near or _has_portal(finding)))


def _has_portal(finding: Symmetry) -> bool:
    """A cage that is broken on one of its axes is no accident, however much stands there."""
    group, subgroup, peak = finding.group, finding.subgroup, finding.peak - finding.centre
    if group.symbol[0] not in "TOI" or subgroup.symbol[:2] not in ("C3", "C4", "C5"):
        return False
    return bool(abs(subgroup.axes[0] @ peak) > _ON_AXIS * np.linalg.norm(peak))


def of_search(found: Symmetry, first: Map) -> dict[str, Any]:
    """The fields of an Analysis that come from the search."""

    def resolution(band_limit: float) -> float | None:
        return 2 * first.voxel_size / band_limit if band_limit else None

    parent = broken_parent(found)
    open_ones = [each for each in found.rivals if each.verdict == Verdict.UNDECIDED]
    return {
        "verdict": found.verdict,
        "score": found.score,
        "search": Search(
            resolution=resolution(found.band_limit),
            significance=found.significance,
            noise=found.noise,
            hidden=found.hidden,
            angle_error=float(np.degrees(found.angle_error)),
            centre_error=found.centre_error * first.voxel_size,
            bound=found.bound,
            bound_of_density=found.bound_of_density,
            bound_resolution=resolution(found.bound_band_limit) if found.bound < 1 else None,
            anisotropy=found.anisotropy or max((r.anisotropy for r in open_ones), default=0),
            empty_directions=found.empty_directions,
        ),
        "broken": parent and _broken(parent, first),
        "rivals": tuple(map(_rival, found.rivals)),
    }


def _rival(each: Symmetry) -> Rival:
    placement = each.group, each.group.name, each.group.frame, each.centre
    return Rival(*placement, each.score, each.verdict, each.subgroup, each.bound)


def _broken(parent: Symmetry, first: Map) -> Broken:
    group, subgroup, axis, order = parent.group, parent.subgroup, None, None
    if len(subgroup.axes):
        axis = subgroup.axes[0]
        axis = axis * (-1 if axis @ (parent.peak - parent.centre) < 0 else 1) + 0
        order = int(group.axis_orders[np.abs(group.axes @ axis).argmax()])
    peak, normal = first.origin + parent.peak * first.voxel_size, _mirror_normal(subgroup)
    asymmetry = 1 - parent.score
    return Broken(group, parent.centre, subgroup, asymmetry, axis, order, normal, peak, parent.peak)


def _mirror_normal(group: Group) -> Doubles | None:
    """The normal of a lone mirror, whose group has no axis to tell its orientation by."""
    return {"Cs": group.frame[:, 2], "C1v": group.frame[:, 1]}.get(group.symbol)


def of_expansion(
    ensemble: Ensemble, ball: Ball, centre: Doubles, first: Map, trials: list[Trial], *, fits: bool
) -> dict[str, Any]:
    """The fields of an Analysis that come from the maps' coefficients."""
    group = ball.group
    shares = [ball.shares(coeffs) for coeffs in ensemble.coeffs_in(ball)]
    frames = tuple(Frame(trial.group.name, trial.share) for trial in trials)
    shells = Shells(ball, first.voxel_size).symmetry(ensemble.coeffs_in(ball))
    own = (by_irrep(group, each) for each in shares)
    return {
        "group": group,
        "frame": group.name,
        "fits": fits,
        "share": by_irrep(group, np.average(shares, axis=0, weights=ensemble.powers)),
        "frames": frames,
        "runner_up": frames[1] if len(frames) > 1 else None,
        "aliases": group.aliases[1:],
        "rotation": group.frame,
        "axis": group.axes[0] if len(group.axes) else None,
        "mirrors": group.has_mirrors,
        "mirror_normal": _mirror_normal(group),
        "voxel_size": first.voxel_size,
        "centre": first.origin + centre * first.voxel_size,
        "centre_voxel": centre,
        "centre_offset_voxel": centre - np.array(first.data.shape[::-1]) // 2,
        "radius": ball.radius * first.voxel_size,
        "resolution": 2 * first.voxel_size / ball.band_limit,
        "band_limit": ball.band_limit,
        "degree": ball.basis.max_degree,
        "files": tuple(map(Input, ensemble.names, own, ensemble.backgrounds)),
        "by_resolution": shells,
        "holds_to": holds_to(shells) if fits else None,
        "_first": first,
        "_ball": ball,
        "_coeffs": sum(ensemble.coeffs_in(ball)) / len(shares),
    }
