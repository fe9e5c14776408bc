"""The files that a result is saved in."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path

from ..._errors import InputError
from ..._files import PathLike, made_folder, replacing
from ..._outputs import Outputs, picture_format
from ...maps._mrc import write_slabs
from ..on_demand import held
from ..resampling import Resampled
from ..results import Fitted, Mode, Occupancy, Reconstruction, Relaxation, Result, Variability
from . import tables

# The files that each kind of result may have, apart from mean.mrc and its picture.
_NAMES: dict[type, tuple[str, ...]] = {
    Variability: ("variance.mrc", "coordinates.star", "mode_*_row*.mrc"),
    Relaxation: ("particles.star", "map.mrc", "change.mrc", "half1.mrc", "half2.mrc", "inner.star"),
    Occupancy: ("sites.star", "change.mrc", "occupied.mrc", "empty.mrc"),
}
_PICTURES = {Variability: "variability.png", Relaxation: "relax.png", Occupancy: "occupancy.png"}
Writer = Callable[[Path], None]  # writes one file, given the path of its draft


def _map_writer(volume: Resampled, size: float, suffix: str = ".mrc", origin: float = 0) -> Writer:
    return lambda draft: write_slabs(draft, suffix, volume.slabs(), size, (origin, origin, origin))


def _picture_writer(found: Result, path: Path) -> Writer:
    form = picture_format(path)
    return functools.partial(found.figure().savefig, format=form)


def mode_names(mode: Mode) -> list[str]:
    """The names of a mode's files, one for each row."""
    return [f"mode_{mode.plain_irrep}_{mode.number}_row{row}.mrc" for row in range(len(mode.maps))]


def claims(kind: type, folder: Path) -> list[Path]:
    """The files that saving such a result would replace or remove."""
    names = "mean.mrc", _PICTURES[kind], *_NAMES[kind]
    return [path for n in names for path in (sorted(folder.glob(n)) if "*" in n else [folder / n])]


def most_maps(kind: type) -> int:
    """The number of maps of the images' box that such a result may have."""
    return 1 + sum(name.endswith(".mrc") and "*" not in name for name in _NAMES[kind])


def _writers(found: Fitted) -> dict[str, Writer]:
    def of_maps(*names: str) -> list[Writer]:
        return [_map_writer(each, found.voxel_size) for name in names for each in held(found, name)]

    own: list[Writer] = []
    if isinstance(found, Variability):
        own = [*of_maps("variance"), found.write_star]
    elif isinstance(found, Relaxation) and found.found:
        own = [found.write_star, *of_maps("map", "change", "half_maps")]
        own += [functools.partial(tables.write, found, on_lobes=True)] if found.inner else []
    elif isinstance(found, Occupancy) and found.found:
        states = filter(None, map(found._site_map, (True, False)))
        own = [found.write_star, *of_maps("change")]
        own += [_map_writer(each, found.voxel_size) for each in states]
    writers = {"mean.mrc": of_maps("mean")[0]} | dict(zip(_NAMES[type(found)], own, strict=False))
    picture = _PICTURES[type(found)]
    writers[picture] = _picture_writer(found, Path(picture))
    return writers | (_mode_writers(found) if isinstance(found, Variability) else {})


def _mode_writers(found: Variability) -> dict[str, Writer]:
    centre, size, writers = found.side // 2 * found.voxel_size, found.mode_voxel_size, {}
    for mode in found.modes:
        for name, voxels in zip(mode_names(mode), mode.maps, strict=True):
            origin = centre - len(voxels) // 2 * size
            writers[name] = _map_writer(Resampled(voxels, len(voxels)), size, origin=origin)
    return writers


def _write(outputs: Outputs, writers: dict[Path, Writer]) -> None:
    for path, write in writers.items():
        with outputs.draft(path) as draft:
            write(draft)


def save(found: Fitted, folder: Path, *, overwrite: bool) -> list[Path]:
    """Writes a result's files, and removes those of an earlier result that this one lacks."""
    writers = {folder / name: write for name, write in _writers(found).items()}
    stale = [path for path in claims(type(found), folder) if path not in writers]
    with made_folder(folder), Outputs(found._recipe.files) as outputs:
        outputs.check(stale, overwrite=overwrite)
        for path in writers:
            outputs.claim(path, overwrite=overwrite)
        _write(outputs, writers)
    for path in stale:
        path.unlink(missing_ok=True)
    return list(writers)


def save_reconstruction(
    found: Reconstruction,
    path: PathLike,
    half_maps: Sequence[PathLike] | None,
    plot: PathLike | None,
    *,
    overwrite: bool,
) -> list[Path]:
    """Writes the mean, the half maps and the picture, and returns their paths in this order."""
    paths, maps = [Path(path)], held(found, "mean")
    if half_maps is not None:
        if not isinstance(half_maps, list | tuple) or len(half_maps) != 2:
            raise InputError(f"half_maps must be the paths of two files, not {half_maps!r}.")
        if not (halves := held(found, "half_maps")):
            raise InputError("There are no half maps: reconstruct() needs half_maps=True.")
        paths, maps = [*paths, *map(Path, half_maps)], maps + halves
    writers = {}
    with Outputs() as outputs:
        for each, volume in zip(paths, maps, strict=True):
            outputs.claim(each, overwrite=overwrite)
            writers[each] = _map_writer(volume, found.voxel_size, each.suffix)
        if plot is not None:
            outputs.claim(Path(plot), overwrite=True)
            writers[Path(plot)] = _picture_writer(found, Path(plot))
        _write(outputs, writers)
    return list(writers)


def save_picture(found: Result, path: Path) -> None:
    """Writes the result's picture, in the format that the name asks for."""
    write = _picture_writer(found, path)
    with replacing(path) as draft:
        write(draft)
