"""The folder that a fit's result is saved in."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path

from ..._arrays import Floats
from ..._files import file_errors
from ..._outputs import Outputs
from ...maps._mrc import Map, write_draft
from ..results import Fitted, Mode, Occupancy, Relaxation, Variability
from . import tables

# The files that each kind of result may have, apart from mean.mrc and its picture.
_NAMES: dict[type, tuple[str, ...]] = {
    Variability: ("variance.mrc", "coordinates.star", "mode_*_row*.mrc"),
    Relaxation: ("particles.star", "map.mrc", "change.mrc", "half1.mrc", "half2.mrc", "inner.star"),
    Occupancy: ("sites.star", "change.mrc", "occupied.mrc", "empty.mrc"),
}
_PICTURES = {Variability: "variability.png", Relaxation: "relax.png", Occupancy: "occupancy.png"}
Writers = dict[str, Callable[[Path], None]]


def write_map(
    voxels: Floats, size: float, draft: Path, suffix: str = ".mrc", origin: float = 0
) -> None:
    """Into a draft of a file that has this suffix."""
    write_draft(draft, suffix, voxels, Map(voxels, size, (origin, origin, origin)))


def mode_names(mode: Mode) -> list[str]:
    """A file for each row."""
    return [f"mode_{mode.plain_irrep}_{mode.number}_row{row}.mrc" for row in range(len(mode.maps))]


def claims(kind: type, folder: Path) -> list[Path]:
    """The files that saving such a result would replace or remove."""
    names = "mean.mrc", _PICTURES[kind], *_NAMES[kind]
    return [path for n in names for path in (sorted(folder.glob(n)) if "*" in n else [folder / n])]


def _writers(found: Fitted) -> Writers:
    def of_map(voxels: Floats | None) -> Callable[[Path], None]:
        assert voxels is not None
        return functools.partial(write_map, voxels, found.voxel_size)

    def of_inner(draft: Path) -> None:
        found._particles._write_star(draft, tables.pieces(found, on_lobes=True))

    own: list[Callable[[Path], None]] = []
    if isinstance(found, Variability):
        own = [of_map(found.variance), found.write_star]
    elif isinstance(found, Relaxation) and found.half_maps:
        own = [found.write_star, *map(of_map, (found.map, found.change, *found.half_maps))]
        own += [of_inner] if found.inner else []
    elif isinstance(found, Occupancy) and found.found:
        states = (found.site_map(occupied=each) for each in (True, False))
        own = [found.write_star, *map(of_map, (found.change, *states))]
    writers = {"mean.mrc": of_map(found.mean)} | dict(zip(_NAMES[type(found)], own, strict=False))
    writers[_PICTURES[type(found)]] = functools.partial(found.figure().savefig, format="png")
    return writers | (_mode_writers(found) if isinstance(found, Variability) else {})


def _mode_writers(found: Variability) -> Writers:
    centre, size, writers = len(found.mean) // 2 * found.voxel_size, found.mode_voxel_size, {}
    for mode in found.modes:
        for name, voxels in zip(mode_names(mode), mode.maps, strict=True):
            origin = centre - len(voxels) // 2 * size
            writers[name] = functools.partial(write_map, voxels, size, origin=origin)
    return dict(writers)


def save(
    found: Fitted, folder: Path, *, overwrite: bool, inputs: Sequence[Path] = ()
) -> list[Path]:
    """Files of an earlier result that this one lacks are removed. No input is ever replaced."""
    with file_errors("make the folder", folder):
        folder.mkdir(parents=True, exist_ok=True)
    writers = {folder / name: write for name, write in _writers(found).items()}
    stale = [path for path in claims(type(found), folder) if path not in writers]
    with Outputs([*found._particles.files, *inputs]) as outputs:
        outputs.check(stale, overwrite=overwrite)
        for path in writers:
            outputs.claim(path, overwrite=overwrite)
        for path, write in writers.items():
            with outputs.draft(path) as draft:
                write(draft)
    for path in stale:
        path.unlink(missing_ok=True)
    return list(writers)
