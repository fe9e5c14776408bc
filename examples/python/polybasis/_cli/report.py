"""The result of `map`, for scripts and for people."""

from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Doubles
from .._ball import Ball
from .ensemble import Ensemble
from .inputs import Density, box, listed
from .verdict import Verdict

Result = dict[str, Any]


def summarize(
    verdict: Verdict, ensemble: Ensemble, ball: Ball, first: Density, paths: list[Path]
) -> Result:
    """The JSON object, without its warnings. Lengths are in Å."""
    group, voxel_size = ball.group, first.map.voxel_size
    shares = np.array([ball.shares(coeffs) for coeffs in ensemble.coeffs_in(ball)])
    frames = [{"frame": t.group.name, "invariant_share": t.share} for t in verdict.trials]

    def by_irrep(values: Doubles) -> dict[str, float]:
        return {irrep.name: float(values[irrep.index]) for irrep in group.irreps}

    return {
        "frame": group.name,
        "share": by_irrep(ensemble.pooled(shares)),
        "fits": verdict.fits,
        "runner_up": frames[1] if len(frames) > 1 else None,
        "frames": frames,
        "group": group.symbol,
        "aliases": list(group.aliases[1:]),
        "rotation": group.frame.tolist(),
        "voxel_size": voxel_size,
        "centre": (first.map.origin + first.centre * voxel_size).tolist(),
        "centre_voxel": first.centre.tolist(),
        "radius": ball.radius * voxel_size,
        "resolution": 2 * voxel_size / ball.band_limit,
        "band_limit": ball.band_limit,
        "degree": ball.basis.max_degree,
        "files": [
            {"path": str(path), "share": by_irrep(own), "background": background}
            for path, own, background in zip(paths, shares, ensemble.backgrounds, strict=True)
        ],
    }


def _subject(result: Result) -> str:
    files = result["files"]
    return Path(files[0]["path"]).name if len(files) == 1 else f"{len(files)} files"


def title(result: Result) -> str:
    """A heading for the plot."""
    return f"{_subject(result)} in the frame {result['frame']}, to {result['resolution']:.3g} Å"


def as_text(result: Result, first: Density) -> str:
    """A few lines on the frame, and a table of the shares."""
    aliases = f" (also {', '.join(result['aliases'])})" if result["aliases"] else ""
    centre = f"{listed(np.array(result['centre']))} Å (voxel {listed(first.centre)})"
    lines = [
        f"input      {_subject(result)}, {box(first.map)}",
        f"ball       radius {result['radius']:.4g} Å about {centre}",
        f"limits     resolution {result['resolution']:.3g} Å, degree {result['degree']}",
        f"frame      {result['frame']}{aliases}{'' if result['fits'] else ', which does not fit'}",
    ]
    if rival := result["runner_up"]:
        lines.append(f"runner-up  {rival['frame']}, invariant share {rival['invariant_share']:.4f}")
    lines += ["", "irrep      share of the power above degree 0"]
    lines += [f"{name:<11}{share:.6f}" for name, share in result["share"].items()]
    return "\n".join(lines)
