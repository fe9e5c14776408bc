"""The commands on particles. Under MPI all ranks work, and the first writes."""

import contextlib
import json
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .._arrays import Floats
from .._errors import InputError
from .._files import made_folder
from .._group import Group
from .._outputs import Outputs, check_room, picture_format
from .._work import Progress
from ..maps._mrc import Map, read_map
from ..maps._streams import UnconvergedWarning
from ..particles import (
    Occupancy,
    Particles,
    Relaxation,
    Variability,
    occupancy,
    reconstruct,
    relax,
    variability,
)
from ..particles.discrete import check_hints
from ..particles.inner import orders_for
from ..particles.job import MOST_PASSES
from ..particles.modal import mode_counts
from ..particles.ranks import Ranks
from ..particles.reports import files, words
from ..particles.reports.summaries import Summary
from ..particles.results import Fitted
from . import launcher, unconverged
from .arguments import memory_cap
from .progress import progress_bar

Check = Callable[[list[Path]], None]  # refuses the outputs, given the files that are read

_CHECKPOINT = "polybasis-checkpoint.npz"
_SECONDS_A_LINE = 30
# Each command's result, its function, and the flags that it alone has.
_FITS: dict[str, tuple[type, Callable[..., Fitted], tuple[str, ...]]] = {
    "variability": (Variability, variability, ("modes", "irreps")),
    "relax": (Relaxation, relax, ("subgroup", "near", "inner")),
    "occupancy": (Occupancy, occupancy, ("subgroup", "near", "recentre")),
}


def run(arguments: Namespace, warnings: list[Warning | str]) -> None:
    """Runs one of the commands.

    Flags are checked first, as a large table takes a minute to read.
    """
    Group(arguments.group)
    with contextlib.nullcontext() if arguments.no_mpi else launcher.world() as comm:
        settings = {
            "group": arguments.group,
            "resolution": arguments.resolution,
            "threads": arguments.threads or int(comm is not None),
            "memory_cap": memory_cap(arguments),
            "comm": comm,
        }
        ranks = Ranks(comm, 1, None)
        if arguments.command == "reconstruct":
            summary = _reconstruct(arguments, ranks, settings)
        else:
            summary = _fit(arguments, ranks, settings, warnings)
        if summary:
            text = json.dumps(summary | {"warnings": list(map(str, warnings))}, indent=2)
            print(text if arguments.json else words.text(summary))


def _read(arguments: Namespace, ranks: Ranks, check: Check, maps: list[Path]) -> Particles:
    """Reads the particles, and checks the outputs before and after.

    Only the table tells which stacks are inputs, and how much room the `maps` will need on disk.
    """
    with ranks.together():
        if ranks.rank == 0:
            check([arguments.particles])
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
        if ranks.rank == 0:
            check(particles.files)
            check_room(maps, 4 * particles.side**3)
    return particles


def _reconstruct(arguments: Namespace, ranks: Ranks, settings: dict[str, Any]) -> Summary | None:
    maps = [arguments.output, *(arguments.half_maps or ())]
    pictures = list(filter(None, [arguments.plot]))
    for each in pictures:
        picture_format(each)

    def check(inputs: list[Path]) -> None:
        Outputs(inputs).check(maps + pictures, overwrite=arguments.overwrite, replaceable=pictures)

    particles = _read(arguments, ranks, check, maps)
    with _progress("Reconstructing", ranks) as progress:
        has_halves = bool(arguments.half_maps or arguments.plot)
        found = reconstruct(particles, half_maps=has_halves, progress=progress, **settings)
    if ranks.rank > 0:
        return None
    paths = found.save(
        arguments.output,
        half_maps=arguments.half_maps,
        plot=arguments.plot,
        overwrite=arguments.overwrite,
    )
    return found.summary() | {"files": list(map(str, paths))}


def _fit(
    arguments: Namespace, ranks: Ranks, settings: dict[str, Any], warnings: list[Warning | str]
) -> Summary | None:
    folder: Path = arguments.output
    passes = MOST_PASSES if arguments.passes is None else arguments.passes
    kind, function, flags = _FITS[arguments.command]
    own, group = {name: getattr(arguments, name) for name in flags}, Group(arguments.group)
    if kind is Variability:
        mode_counts(group, arguments.irreps, arguments.modes, passes)
    else:
        check_hints(group, arguments.subgroup, arguments.near, passes)
        orders_for(own.get("inner") or "auto")
    asked = unconverged.settings_of(arguments)
    earlier = unconverged.replaceable(folder, asked, passes)

    def check(inputs: list[Path]) -> None:
        outputs = Outputs([*inputs, *filter(None, [arguments.mask])])
        outputs.check(
            files.claims(kind, folder), overwrite=arguments.overwrite, replaceable=earlier
        )

    with contextlib.ExitStack() as stack:
        with ranks.together():
            if ranks.rank == 0:
                stack.enter_context(made_folder(folder))
            mask = arguments.mask and read_map(arguments.mask, volume=True)
        particles = _read(arguments, ranks, check, [folder / "mean.mrc"] * files.most_maps(kind))
        with _progress("Fitting", ranks) as progress:
            found = function(
                particles,
                mask=_mask_voxels(mask, arguments.mask, particles) if mask else None,
                passes=passes,
                checkpoint=folder / _CHECKPOINT,
                progress=progress,
                **own,
                **settings,
            )
    if ranks.rank > 0:
        return None
    paths = found.save(folder, overwrite=arguments.overwrite or bool(earlier))
    # A fit that has not converged keeps its checkpoint, for a run with more passes.
    if found.converged:
        (folder / _CHECKPOINT).unlink(missing_ok=True)
    # An earlier stage may have advised more passes, although the last one has converged.
    if found.converged and not any(isinstance(each, UnconvergedWarning) for each in warnings):
        unconverged.forget(folder)
    else:
        unconverged.note(folder, asked, passes, paths)
    summary = found.summary()
    if isinstance(found, Variability):
        for mode, entry in zip(found.modes, summary["modes"], strict=True):
            entry["files"] = [str(folder / name) for name in files.mode_names(mode)]
    return summary | {"files": [str(path) for path in paths if not path.match("mode_*")]}


def _mask_voxels(mask: Map, path: Path, particles: Particles) -> Floats:
    own, extent = len(mask.data) * mask.voxel_size, particles.side * particles.pixel_size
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
