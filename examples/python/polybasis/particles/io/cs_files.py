"""Finds the .cs files that describe one set of particles, and joins their fields by uid."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._files import file_errors
from .formats import first_bytes, refuse_other_tables
from .star import PIECE_ROWS

Fields = dict[str, NDArray[Any]]

# The slots that can hold 3-D poses, best first: of a refinement, a classification, and ab initio.
POSE_SLOTS = ("alignments3D", "alignments3D_multi", r"alignments_class_\d+")
_USUAL_FIELDS = {"blob/path", "blob/idx", "blob/psize_A", "blob/shape", "ctf/df1_A"}


def is_cryosparcs(path: Path) -> bool:
    """Whether a file is a NumPy array, as a .cs file is, or a result group."""
    return first_bytes(path).startswith(b"\x93NUMPY") or _is_result_group(path)


def _is_result_group(path: Path) -> bool:
    return path.suffix.lower() == ".csg"


def _load(path: Path) -> NDArray[Any]:
    refuse_other_tables(path)
    try:
        with file_errors("read", path):
            array: NDArray[Any] = np.load(path, mmap_mode="r", max_header_size=1 << 20)
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is not a whole .cs file ({error}).") from None
    if getattr(array, "ndim", 0) != 1 or "uid" not in _names(array):
        raise InputError(f"{path} is not a .cs file: it has no field uid.")
    return array


def _names(array: NDArray[Any]) -> tuple[str, ...]:
    return array.dtype.names or ()


def _pose_slots(names: list[str]) -> list[str]:
    """The best kind of slot that has poses among these fields. Ab initio has one for each class."""
    for pattern in POSE_SLOTS:
        if found := [name for name in names if re.fullmatch(f"{pattern}/pose", name)]:
            return [name.removesuffix("/pose") for name in found]
    return []


def _result_group(path: Path) -> dict[str, Path]:
    """The file of each slot. A .csg file is YAML, in which a slot's line is above its metafile."""
    with file_errors("read", path):
        text = path.read_text("utf-8-sig", "surrogateescape")
    files = {}
    pattern = r"^ +([\w.]+): *\n(?: +\w+: +\S.*\n)*? +metafile:\s+(.*\S)"
    for slot, value in re.findall(pattern, text, re.MULTILINE):
        # After ">" a path starts from this file's folder, and otherwise from the project's.
        name = value.strip("'\"").lstrip(">")
        folders = [path.parent, *path.absolute().parents]
        places = [*(folder / name for folder in folders), path.parent / Path(name).name]
        files[slot] = next((each for each in places if each.is_file()), places[0])
    if "blob" not in files:
        raise InputError(
            f"{path} is not a result group of particles: it names no file for the slot blob. "
            "Give the .csg or .cs file of the job's particles."
        )
    return files


def _passthrough_beside(path: Path, main: NDArray[Any]) -> list[Path]:
    """The passthrough file of the same particles, if this file lacks what that may have."""
    if set(_names(main)) >= _USUAL_FIELDS and _pose_slots(list(_names(main))):
        return []
    found = [each for each in path.parent.glob("*passthrough*particles*.cs") if each != path]
    if len(found) > 1:  # A job with classes writes one for each class.
        uids = np.sort(main["uid"])
        found = [each for each in found if np.array_equal(np.sort(_load(each)["uid"]), uids)]
        if len(found) != 1:
            raise InputError(
                f"{path} has several passthrough files beside it: give --passthrough, or the "
                "job's .csg file in its place."
            )
    return found


class CsFiles:
    """The .cs files of one set of particles, joined by uid.

    The rows are those of `path`, or for a .csg result group those of the file with the poses. A
    slot is the part of a field's name before the slash.
    """

    def __init__(self, path: Path, passthrough: Path | None) -> None:
        slots = _result_group(path) if _is_result_group(path) else {}
        # A passthrough file may still hold the poses of an earlier job, so it comes last.
        own = [f"{slot}/pose" for slot, each in slots.items() if "passthrough" not in each.name]
        posed = _pose_slots(own) or _pose_slots([f"{slot}/pose" for slot in slots])
        main = slots[posed[0] if posed else "blob"] if slots else path
        # Files of other slots, such as the scores of picking, are often not copied with the rest.
        others = [each for slot, each in slots.items() if slot in ("blob", "ctf") or each.exists()]
        if passthrough:
            others.append(passthrough)
        elif not slots:
            others = _passthrough_beside(path, _load(path))
        self._main = main
        self._arrays = {each: _load(each) for each in (main, *others)}
        self._homes: dict[str, Path] = {}  # the file that each field is taken from
        self.pose_slots = posed
        for each, array in self._arrays.items():
            for name in _names(array):
                if name not in self._homes or slots.get(name.partition("/")[0]) == each:
                    self._homes[name] = each
            self.pose_slots = self.pose_slots or _pose_slots(list(_names(array)))

    @property
    def paths(self) -> list[Path]:
        """The .cs files."""
        return list(self._arrays)

    @property
    def names(self) -> list[str]:
        """The names of all fields."""
        return list(self._homes)

    def pieces(self) -> Iterator[Fields]:
        """All fields of the next rows."""
        main = self._arrays[self._main]
        others = {path: array for path, array in self._arrays.items() if path != self._main}
        orders = {path: np.argsort(array["uid"]) for path, array in others.items()}
        uids = {path: array["uid"][orders[path]] for path, array in others.items()}
        for start in range(0, len(main), PIECE_ROWS):
            parts = {self._main: main[start : start + PIECE_ROWS]}
            wanted = parts[self._main]["uid"]
            for path, array in others.items():
                places = np.searchsorted(uids[path], wanted)
                if places.max() >= len(array) or (uids[path][places] != wanted).any():
                    raise InputError(f"{path} lacks particles of {self._main}, by their uid.")
                parts[path] = array[orders[path][places]]
            yield {name: np.asarray(parts[path][name]) for name, path in self._homes.items()}
