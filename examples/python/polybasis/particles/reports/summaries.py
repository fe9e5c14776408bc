"""The JSON objects of the commands on particles."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .. import places
from ..on_demand import held
from ..resampling import Resampled
from ..results import (
    Finding,
    Fitted,
    Mode,
    Occupancy,
    Point,
    Reconstruction,
    Relaxation,
    Result,
    Variability,
)

Summary = dict[str, Any]
# A change v with |Σv³| below this share of Σ|v|³ takes away about as much as it adds: it is
# "moved".
_LEAST_SKEW = 0.5


def summary(found: Result) -> Summary:
    """The command's JSON object, without the files and the warnings."""
    common: Summary = {
        "particles": found.count,
        "box": found.side,
        "voxel_size": found.voxel_size,
        "group": found.group.symbol,
        "frame": found.group.name,
        "aliases": list(found.group.aliases[1:]),
        "resolution": found.resolution,
    }
    if isinstance(found, Reconstruction):
        return common | _of_reconstruction(found)
    if isinstance(found, Variability):
        return common | _of_fit(found) | _of_variability(found)
    assert isinstance(found, Relaxation | Occupancy)
    own = _of_relaxation(found) if isinstance(found, Relaxation) else _of_occupancy(found)
    return common | _of_fit(found) | _of_finding(found) | own


def _pick(source: object, *names: str) -> Summary:
    return {name: getattr(source, name) for name in names}


def _place(found: Result, position: Point) -> Summary:
    """A position, and the order of an axis within half the resolution of it."""
    order = places.axis_order(found.group, np.array(position), found.resolution / 2)
    return {"position": list(position), "axis_order": order}


def _of_reconstruction(found: Reconstruction) -> Summary:
    extent, shells = found.side * found.voxel_size, None
    if found.fsc is not None:
        shells = [{"resolution": extent / s, "fsc": float(c)} for s, c in enumerate(found.fsc) if s]
    return {"fsc": shells, "fsc_resolution": found.fsc_resolution}


def _of_fit(found: Fitted) -> Summary:
    quality = found.quality
    return _pick(found, "passes", "converged", "better", "advice") | {
        "log_likelihoods": list(found.log_likelihoods),
        "poses": _pick(quality, "angle_error", "angle_precision", "shift_error", "shift_precision"),
        "contrast_spread": quality.contrast_spread,
        "outliers": {"count": quality.outliers}
        | _pick(quality, "unposed_share", "contaminated_share"),
        "faults": list(quality.faults),
    }


def _of_variability(found: Variability) -> Summary:
    def of_mode(mode: Mode) -> Summary:
        figures = "irrep", "number", "variance", "reproducible", "agreement", "significance"
        plain = _pick(mode, *figures, "share", "subgroup", "subgroup_at_peak")
        return plain | _place(found, mode.position) | {"columns": mode.labels}

    return {
        "variance": sum(mode.variance for mode in found.modes if mode.reproducible),
        "modes": list(map(of_mode, found.modes)),
    }


def _moments(volume: Resampled) -> list[float]:
    """The means of v², v³ and |v|³. Twice the working box gives the first two exactly."""
    sampled, sums = volume.at_most(2 * len(volume.voxels)), np.zeros(3)
    for slab in sampled.slabs():
        squares = np.square(slab, dtype=float)
        sums += squares.sum(), np.sum(squares * slab), np.sum(squares * np.abs(slab))
    return [float(each) / sampled.side**3 for each in sums]


def _of_finding(found: Finding) -> Summary:
    plain = _pick(found, "found", "detection_limit", "subgroup", "sites") | {
        "order": found.group.order
    }
    if found.position is None or not (change := held(found, "change")):
        return plain | dict.fromkeys(("position", "axis_order", "kind", "signal_share"))
    square, cube, absolute_cube = _moments(change[0])
    skew = cube / absolute_cube
    kind = "moved" if abs(skew) < _LEAST_SKEW else "extra" if skew > 0 else "missing"
    share = square / _moments(held(found, "mean")[0])[0]
    return plain | _place(found, found.position) | {"kind": kind, "signal_share": share}


def _of_relaxation(found: Relaxation) -> Summary:
    inner = found.inner and _pick(found.inner, "order", "locked", "axis")
    return _pick(found, "share", "share_error", "expected_accuracy", "fsc_resolution") | {
        "inner": inner
    }


def _of_occupancy(found: Occupancy) -> Summary:
    return _pick(found, "occupancy", "occupancy_error") | {
        "counts": None if found.counts is None else list(found.counts),
        "pairs": None if found.pairs is None else list(map(asdict, found.pairs)),
    }
