"""The JSON objects of the commands on particles."""

from typing import Any

import numpy as np

from .. import places
from ..results import Fitted, Mode, Point, Reconstruction, Result, Variability

Summary = dict[str, Any]


def summary(found: Result) -> Summary:
    """All but the files and the warnings."""
    common: Summary = {
        "particles": found.count,
        "box": len(found.mean),
        "voxel_size": found.voxel_size,
        "group": found.group.symbol,
        "frame": found.group.name,
        "aliases": list(found.group.aliases[1:]),
        "resolution": found.resolution,
    }
    if isinstance(found, Reconstruction):
        return common | _of_reconstruction(found)
    assert isinstance(found, Variability)
    return common | _of_fit(found) | _of_variability(found)


def _pick(source: object, *names: str) -> Summary:
    return {name: getattr(source, name) for name in names}


def _place(found: Result, position: Point) -> Summary:
    """A place counts as on an axis within half the resolution."""
    order = places.axis_order(found.group, np.array(position), found.resolution / 2)
    return {"position": list(position), "axis_order": order}


def _of_reconstruction(found: Reconstruction) -> Summary:
    extent, shells = len(found.mean) * found.voxel_size, None
    if found.fsc is not None:
        shells = [{"resolution": extent / s, "fsc": float(c)} for s, c in enumerate(found.fsc) if s]
    return {"fsc": shells, "fsc_resolution": found.fsc_resolution}


def _of_fit(found: Fitted) -> Summary:
    quality = found.quality
    return _pick(found, "passes", "converged") | {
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
