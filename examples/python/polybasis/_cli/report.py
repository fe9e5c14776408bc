"""The result of `map` as a JSON object. Lengths are in Å, and angles in degrees."""

from typing import Any

import numpy as np

from .._arrays import Doubles
from .._ball import Ball
from .._group import Group
from .._symmetry import Symmetry
from .ensemble import Ensemble
from .frames import Ranking
from .inputs import Density, Inputs
from .search import broken_parent

Result = dict[str, Any]


def summarize(
    ranking: Ranking, ensemble: Ensemble, ball: Ball, centre: Doubles, inputs: Inputs
) -> Result:
    """The keys that need no search."""
    first = inputs.first
    group, voxel_size = ball.group, first.map.voxel_size
    shares = np.array([ball.shares(coeffs) for coeffs in ensemble.coeffs_in(ball)])
    frames = [{"frame": t.group.name, "invariant_share": t.share} for t in ranking.trials]

    def by_irrep(values: Doubles) -> dict[str, float]:
        return {irrep.name: float(values[irrep.index]) for irrep in group.irreps}

    return {
        "frame": group.name,
        "share": by_irrep(ensemble.pooled(shares)),
        "fits": ranking.fits,
        "runner_up": frames[1] if len(frames) > 1 else None,
        "frames": frames,
        "group": group.symbol,
        "aliases": list(group.aliases[1:]),
        "rotation": group.frame.tolist(),
        "voxel_size": voxel_size,
        "centre": _in_angstroms(centre, first),
        "centre_voxel": centre.tolist(),
        "centre_offset_voxel": (centre - np.array(first.map.data.shape[::-1]) // 2).tolist(),
        "axis": group.axes[0].tolist() if len(group.axes) else None,
        "mirrors": group.has_mirrors,
        "mirror_normal": _mirror_normal(group),
        "radius": ball.radius * voxel_size,
        "resolution": 2 * voxel_size / ball.band_limit,
        "band_limit": ball.band_limit,
        "degree": ball.basis.max_degree,
        "files": [
            {"path": str(path), "share": by_irrep(own), "background": background}
            for path, own, background in zip(
                inputs.paths, shares, ensemble.backgrounds, strict=False
            )
        ],
    }


def _mirror_normal(group: Group) -> list[float] | None:
    """That of a lone mirror, which has no axis to tell its orientation by."""
    if group.symbol not in ("Cs", "C1v"):
        return None
    normal: list[float] = group.frame[:, 2 if group.symbol == "Cs" else 1].tolist()
    return normal


def _in_angstroms(voxel: Doubles, density: Density) -> list[float]:
    position: list[float] = (density.map.origin + voxel * density.map.voxel_size).tolist()
    return position


def findings(found: Symmetry | None, density: Density) -> Result:
    """The keys of the search, which are null without one."""
    if found is None:
        return dict.fromkeys(("verdict", "score", "search", "broken", "rivals"))
    parent = broken_parent(found)
    return {
        "verdict": found.verdict.name.lower(),
        "score": found.score,
        "search": {
            "resolution": 2 * density.map.voxel_size / found.band_limit
            if found.band_limit
            else None,
            "significance": found.significance,
            "noise": found.noise,
            "hidden": found.hidden,
            "angle_error": float(np.degrees(found.angle_error)),
            "centre_error": found.centre_error * density.map.voxel_size,
        },
        "broken": parent and _breaking(parent, density),
        "rivals": [
            {
                "group": rival.group.symbol,
                "frame": rival.group.name,
                "score": rival.score,
                "verdict": rival.verdict.name.lower(),
                "subgroup": rival.subgroup.symbol,
                "rotation": rival.group.frame.tolist(),
                "centre_voxel": rival.centre.tolist(),
            }
            for rival in found.rivals
        ],
    }


def _breaking(parent: Symmetry, density: Density) -> Result:
    """The subgroup's main axis points to the end where the asymmetry is."""
    axis, axis_order = None, None
    if len(parent.subgroup.axes):
        axis = parent.subgroup.axes[0]
        axis = axis * (-1 if axis @ (parent.peak - parent.centre) < 0 else 1) + 0
        axis_order = int(parent.group.axis_orders[np.abs(parent.group.axes @ axis).argmax()])
    return {
        "group": parent.group.symbol,
        "subgroup": parent.subgroup.symbol,
        "asymmetry": 1 - parent.score,
        "axis": None if axis is None else axis.tolist(),
        "axis_order": axis_order,
        "mirror_normal": _mirror_normal(parent.subgroup),
        "peak": _in_angstroms(parent.peak, density),
        "peak_voxel": parent.peak.tolist(),
    }
