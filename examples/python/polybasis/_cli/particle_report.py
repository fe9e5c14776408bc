"""The answers of `reconstruct` and `variability`, as JSON and in words."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..particles import Particles, Reconstruction, Variability

Result = dict[str, Any]


def _common(
    found: Reconstruction | Variability, particles: Particles, paths: Sequence[Path]
) -> Result:
    return {
        "particles": len(particles),
        "box": particles.side,
        "voxel_size": found.voxel_size,
        "group": found.group.symbol,
        "frame": found.group.name,
        "aliases": list(found.group.aliases[1:]),
        "resolution": found.resolution,
        "files": list(map(str, paths)),
    }


def of_reconstruction(found: Reconstruction, particles: Particles, paths: Sequence[Path]) -> Result:
    """The JSON object."""
    extent, shells = particles.side * particles.pixel_size, None
    if found.fsc is not None:
        shells = [{"resolution": extent / s, "fsc": float(c)} for s, c in enumerate(found.fsc) if s]
    return _common(found, particles, paths) | {
        "fsc": shells,
        "fsc_resolution": found.fsc_resolution,
    }


def of_variability(
    found: Variability, particles: Particles, paths: Sequence[Path], by_mode: Sequence[list[Path]]
) -> Result:
    """The JSON object."""
    plain = ("irrep", "number", "variance", "reproducible", "agreement", "significance")
    return _common(found, particles, paths) | {
        "passes": found.passes,
        "converged": found.converged,
        "variance": sum(mode.variance for mode in found.modes if mode.reproducible),
        "modes": [
            {key: getattr(mode, key) for key in plain}
            | {"files": list(map(str, rows)), "columns": mode.labels}
            for mode, rows in zip(found.modes, by_mode, strict=True)
        ],
    }


def _mode_lines(result: Result) -> Iterator[str]:
    modes = result["modes"]
    yield f"passes     {result['passes']}{'' if result['converged'] else ', without converging'}"
    if count := sum(mode["reproducible"] for mode in modes):
        yield f"modes      {count} of {len(modes)} are reproducible, and make up variance.mrc"
    else:
        yield "modes      None is reproducible: any differences are too weak for these images."
    yield "\nirrep  mode  variance   halves agree  significance  reproducible"
    for mode in modes:
        yield (
            f"{mode['irrep']:<7}{mode['number']:<6}{mode['variance']:<11.3g}"
            f"{mode['agreement']:<14.2f}{mode['significance']:<14.1f}"
            f"{'yes' if mode['reproducible'] else 'no'}"
        )


def _fsc_lines(result: Result) -> Iterator[str]:
    reached = result["fsc_resolution"]
    yield f"FSC        {f'above 0.143 to {reached:.3g} Å' if reached else 'never above 0.143'}"
    yield "\nto (Å)     FSC of the half maps, without a mask"
    yield from (f"{row['resolution']:<11.3g}{row['fsc']:.3f}" for row in result["fsc"])


def as_text(result: Result) -> str:
    """What is printed without --json."""
    also = f" (also {', '.join(result['aliases'])})" if result["aliases"] else ""
    lines = [
        f"input      {result['particles']} images of {result['box']} × {result['box']} pixels "
        f"of {result['voxel_size']:g} Å, used to {result['resolution']:.3g} Å",
        f"frame      {result['frame']}{also}",
        f"written    {', '.join(result['files'])}",
    ]
    if "modes" in result:
        lines += _mode_lines(result)
    elif result["fsc"]:
        lines += _fsc_lines(result)
    return "\n".join(lines)
