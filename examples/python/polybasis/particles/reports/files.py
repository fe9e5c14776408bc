"""The folder that a fit's result is saved in."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path

from ..._arrays import Floats
from ..._files import file_errors
from ..._outputs import Outputs
from ...maps._mrc import Map, write_draft
from ..results import Fitted, Mode, Variability

# For each kind of result, the files that it always has, and a pattern for all that it may have.
NAMES: dict[type, tuple[tuple[str, ...], str]] = {
    Variability: (
        ("mean.mrc", "variance.mrc", "coordinates.star", "variability.png"),
        "mode_*_row*.mrc",
    ),
}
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
    names, pattern = NAMES[kind]
    return [*(folder / name for name in names), *sorted(folder.glob(pattern))]


def _writers(found: Fitted) -> Writers:
    assert isinstance(found, Variability)
    maps = (functools.partial(write_map, v, found.voxel_size) for v in (found.mean, found.variance))
    picture = functools.partial(found.figure().savefig, format="png")
    writers: Writers = dict(
        zip(NAMES[Variability][0], (*maps, found.write_star, picture), strict=True)
    )
    centre = len(found.mean) // 2 * found.voxel_size
    for mode in found.modes:
        for name, voxels in zip(mode_names(mode), mode.maps, strict=True):
            origin = centre - len(voxels) // 2 * found.mode_voxel_size
            writers[name] = functools.partial(
                write_map, voxels, found.mode_voxel_size, origin=origin
            )
    return writers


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
