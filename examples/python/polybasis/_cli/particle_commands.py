"""`polybasis reconstruct` and `polybasis variability`."""

import contextlib
import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .._arrays import Floats
from .._errors import InputError
from .._files import file_errors
from .._work import Progress
from ..maps._mrc import Map, read_map, write_draft
from ..particles import Particles, reconstruct, variability
from ..particles._variability import MOST_PASSES
from ..particles.frame import group_for
from ..particles.ranks import Ranks
from . import launcher, particle_report
from .limits import memory_cap
from .outputs import Outputs, picture_format
from .progress import progress_bar

_CHECKPOINT = "polybasis-checkpoint.npz"
_RESULTS = ("mean.mrc", "variance.mrc", "coordinates.star", "variability.png")
_MODE_FILES = "mode_*_row*.mrc"
_SECONDS_A_LINE = 30

Result = dict[str, Any]


def run(arguments: Namespace, warnings: list[str]) -> None:
    """Under MPI all ranks work, and the first writes."""
    with launcher.world() as comm:
        ranks = Ranks(comm, 1, None)
        with ranks.together():
            particles = Particles(
                arguments.particles,
                stacks=arguments.stacks,
                passthrough=arguments.passthrough,
                columns=dict(arguments.set),
                ignore=arguments.ignore,
                ctf=not arguments.no_ctf,
                class_number=arguments.class_number,
            )
        settings = {
            "group": group_for(arguments.group, particles),
            "resolution": arguments.resolution,
            "threads": arguments.threads or int(comm is not None),
            "memory_cap": memory_cap(arguments) if arguments.memory else None,
            "comm": comm,
        }
        command = _reconstruct if arguments.command == "reconstruct" else _variability
        if result := command(arguments, particles, ranks, settings):
            text = json.dumps(result | {"warnings": warnings}, indent=2)
            print(text if arguments.json else particle_report.as_text(result))


def _claim(outputs: Outputs, paths: Sequence[Path], arguments: Namespace) -> None:
    for path in paths:
        outputs.claim(path, overwrite=arguments.overwrite or path == getattr(arguments, "plot", 0))


def _check_outputs(outputs: Outputs, paths: Sequence[Path], arguments: Namespace) -> None:
    try:
        _claim(outputs, paths, arguments)
    finally:
        outputs.withdraw()


def _write(outputs: Outputs, path: Path, voxels: Floats, size: float, origin: float = 0) -> None:
    with outputs.draft(path) as draft:
        write_draft(draft, path.suffix, voxels, Map(voxels, size, (origin, origin, origin)))


def _reconstruct(
    arguments: Namespace, particles: Particles, ranks: Ranks, settings: dict[str, Any]
) -> Result | None:
    maps = [arguments.output, *(arguments.half_maps or ())]
    paths, outputs = [*maps, *filter(None, [arguments.plot])], Outputs(particles.files)
    form = arguments.plot and picture_format(arguments.plot)
    with ranks.together():
        _check_outputs(outputs, paths if ranks.rank == 0 else [], arguments)
    with _progress("Reconstructing", ranks) as progress:
        found = reconstruct(particles, half_maps=len(paths) > 1, progress=progress, **settings)
    if ranks.rank > 0:
        return None
    with outputs:
        _claim(outputs, paths, arguments)
        for path, voxels in zip(maps, (found.mean, *(found.half_maps or ())), strict=False):
            _write(outputs, path, voxels, found.voxel_size)
        if arguments.plot:
            from .particle_figures import fsc_figure  # matplotlib is slow to import

            with outputs.draft(arguments.plot) as draft:
                fsc_figure(found).savefig(draft, format=form)
    return particle_report.of_reconstruction(found, particles, paths)


def _variability(
    arguments: Namespace, particles: Particles, ranks: Ranks, settings: dict[str, Any]
) -> Result | None:
    folder: Path = arguments.output
    paths = [folder / name for name in _RESULTS]
    outputs = Outputs([*particles.files, *filter(None, [arguments.mask])])
    with _made(folder, ranks):
        with ranks.together():
            mask = arguments.mask and _read_mask(arguments.mask, particles)
            older = sorted(folder.glob(_MODE_FILES))
            _check_outputs(outputs, paths + older if ranks.rank == 0 else [], arguments)
        with _progress("Fitting modes", ranks) as progress:
            found = variability(
                particles,
                modes=arguments.modes,
                irreps=arguments.irreps,
                mask=mask,
                passes=MOST_PASSES if arguments.passes is None else arguments.passes,
                checkpoint=folder / _CHECKPOINT,
                progress=progress,
                **settings,
            )
    if ranks.rank > 0:
        return None
    from .particle_figures import variability_figure

    by_mode = [
        [
            folder / f"mode_{mode.plain_irrep}_{mode.number}_row{row}.mrc"
            for row in range(len(mode.maps))
        ]
        for mode in found.modes
    ]
    newer = [path for rows in by_mode for path in rows]
    centre = particles.side // 2 * found.voxel_size
    with outputs:
        _claim(outputs, paths + newer, arguments)
        _write(outputs, paths[0], found.mean, found.voxel_size)
        _write(outputs, paths[1], found.variance, found.voxel_size)
        with outputs.draft(paths[2]) as draft:
            found.write_star(draft)
        with outputs.draft(paths[3]) as draft:
            variability_figure(found).savefig(draft, format="png")
        for mode, rows in zip(found.modes, by_mode, strict=True):
            for path, voxels in zip(rows, mode.maps, strict=True):
                origin = centre - len(voxels) // 2 * found.mode_voxel_size
                _write(outputs, path, voxels, found.mode_voxel_size, origin)
    # A fit that has not converged keeps its checkpoint, for a run with more passes.
    for path in {*older, *[folder / _CHECKPOINT] * found.converged} - set(newer):
        path.unlink()
    return particle_report.of_variability(found, particles, paths, by_mode)


@contextlib.contextmanager
def _made(folder: Path, ranks: Ranks) -> Iterator[None]:
    """A failure leaves no new, empty folder."""
    is_new = ranks.rank == 0 and not folder.exists()
    with ranks.together(), file_errors("make the folder", folder):
        if ranks.rank == 0:
            folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
        raise


def _read_mask(path: Path, particles: Particles) -> Floats:
    mask, extent = read_map(path, volume=True), particles.side * particles.pixel_size
    own = len(mask.data) * mask.voxel_size
    if len(mask.data) != particles.side and abs(own / extent - 1) > 0.01:
        raise InputError(
            f"The box of {path} is {own:g} Å wide, and that of the images {extent:g} Å."
        )
    return mask.data


@contextlib.contextmanager
def _progress(label: str, ranks: Ranks) -> Iterator[Progress | None]:
    """A bar on a terminal; in the log of a batch job, a line now and then."""
    last = time.monotonic()

    def log(fraction: float) -> None:
        nonlocal last
        if time.monotonic() > last + _SECONDS_A_LINE:
            last = time.monotonic()
            print(f"{label}: {fraction:.0%}", file=sys.stderr)

    if ranks.rank > 0 or not sys.stderr.isatty():
        yield None if ranks.rank > 0 else log
    else:
        with progress_bar(label) as progress:
            yield progress
