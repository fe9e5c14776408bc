"""Finds the rows that share their noise, and divides the particles so that those share a half.

Rows are copies if they have the same image, were cut or subtracted from the same image, or are
tilts of one particle. The segments of a helical tube overlap in part: they share a half, but do
not count as copies.
"""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ..._errors import InputError
from ...maps._streams import warn
from .columns import SOURCE_UID_COLUMN, Columns, hashed
from .records import Records
from .stacks import Stacks
from .survey import Survey

Keys = NDArray[np.uint64]
Labels = NDArray[np.int32]

_ORIGINAL_NAMES = ("rlnImageOriginalName", "rlnOriginalParticleName")


class Relations:
    """Gathers, piece by piece, a key for each thing that a row may share with others."""

    def __init__(self, stacks: Stacks) -> None:
        self._stacks = stacks
        self._parts: dict[str, list[NDArray[Any]]] = {}

    def add(self, columns: Columns, records: Records) -> None:
        """Notes the next rows. A missing original or tube gets a key from the row's image."""
        numbers, places = np.unique(records["stack"], return_inverse=True)
        files = np.array([self._stacks.all[each].identity for each in numbers], np.uint64)[places]
        images = files + records["image"].astype(np.uint64)
        subsets = np.where(np.isin(records["subset"], (1, 2)), records["subset"], 0)
        found: dict[str, NDArray[Any]] = {"image": images, "subset": subsets.astype(np.int8)}
        if names := [name for name in _ORIGINAL_NAMES if name in columns]:
            found["original"] = self._originals(columns.texts(names[0]), files, images)
        elif SOURCE_UID_COLUMN in columns:
            has_source = columns.lenient(SOURCE_UID_COLUMN) > 0
            found["original"] = np.where(has_source, columns.keys(SOURCE_UID_COLUMN), images)
        if "rlnHelicalTubeID" in columns:
            # Tubes are counted anew in each micrograph, which usually has a stack of its own.
            where = columns.keys("rlnMicrographName") if "rlnMicrographName" in columns else files
            tubes = columns.lenient("rlnHelicalTubeID", -1)
            found["tube"] = np.where(tubes >= 0, where + hashed(tubes), images)
        for name, keys in found.items():
            self._parts.setdefault(name, []).append(keys)

    def _originals(self, texts: list[str], files: Keys, images: Keys) -> Keys:
        """The key of the image that each row was cut or subtracted from.

        An original that names the row's own stack may be from an older file of that name. Such keys
        have their highest bit flipped, so that they match each other but no listed image.
        """
        keys = images ^ np.uint64(1 << 63)
        for row, (text, own_file) in enumerate(zip(texts, files.tolist(), strict=True)):
            index, _, name = text.partition("@")
            if name and index.isdecimal() and len(index) < 10:
                file = self._stacks.identity(name)
                keys[row] = ((file + int(index) - 1) % 2**64) ^ ((file == own_file) << 63)
        return keys

    def take(self, name: str) -> NDArray[Any]:
        """The keys of all rows, or none if the table lacks this kind. They can be taken once."""
        return np.concatenate(self._parts.pop(name, [np.empty(0, np.uint64)]))


def _labels(keys: NDArray[Any]) -> Labels:
    """Numbers from 0, which are equal where the keys are."""
    return np.searchsorted(np.unique(keys), keys).astype(np.int32)


def _joined(labels: Labels, links: Labels) -> Labels:
    """Labels the connected rows alike, in the graph where each row joins its label to its link."""
    size = int(max(labels.max(), links.max())) + 1
    graph = scipy.sparse.csr_matrix((np.ones(len(labels), bool), (labels, links)), (size, size))
    return _labels(connected_components(graph, directed=False)[1][labels])


def _merged(labels: Labels, keys: Keys) -> Labels:
    """Also joins the rows that have the same key, if there are keys."""
    return _joined(labels, labels.max() + 1 + _labels(keys)) if len(keys) else labels


def _alternate(labels: Labels) -> NDArray[np.int8]:
    """Deals out the sets of rows in turn, the largest first and otherwise in the table's order."""
    sizes = np.bincount(labels).astype(np.int32)
    firsts = np.empty(len(sizes), np.int32)
    firsts[labels[::-1]] = np.arange(len(labels), dtype=np.int32)[::-1]
    sides = np.zeros(len(sizes), np.int8)
    sides[np.lexsort((firsts, -sizes))[1::2]] = 1
    return sides[labels]


def _count_divided(labels: Labels, sides: NDArray[np.int8]) -> int:
    """The number of sets that have rows in both halves."""
    seen = np.zeros((2, labels.max() + 1), bool)
    seen[sides, labels] = True
    return int(seen.all(axis=0).sum())


class Halves:
    """`sides` has each used row's half, 0 or 1, and `copies` counts its copies, itself included."""

    @classmethod
    def of(cls, relations: Relations, survey: Survey) -> "Halves":
        """Divides a whole table, by the relations between its rows."""
        subsets = relations.take("subset")
        # An original may itself be listed, so images and originals are numbered together.
        copies = _labels(np.concatenate([relations.take("image"), relations.take("original")]))
        if len(copies) > len(subsets):
            copies = _joined(copies[: len(subsets)], copies[len(subsets) :])
        copies = _merged(copies, survey.particles)
        units = _merged(copies, relations.take("tube"))
        is_unnamed = survey.is_tilt_series and not len(survey.particles)
        return cls(subsets, copies, units, survey.is_tilt_series, is_unnamed)

    def chosen(self, rows: NDArray[Any]) -> "Halves":
        """The halves of some rows. Halves that the table does not give are dealt out again."""
        subsets, copies, units = (each[rows] for each in self._given)
        kinds = self._is_tilt_series, self._has_unnamed_tilts
        return Halves(subsets, _labels(copies), _labels(units), *kinds)

    def __init__(
        self,
        subsets: NDArray[np.int8],
        copies: Labels,
        units: Labels,
        is_tilt_series: bool,
        has_unnamed_tilts: bool,
    ) -> None:
        """Rows with the same label in `units` must share a half."""
        self._given = subsets, copies, units
        counts = np.bincount(subsets, minlength=3)
        self._are_given = bool(counts[0] == 0 and counts[1:].all())
        self._are_rejected = not self._are_given and bool(counts[1:].any())
        self.sides = subsets - 1 if self._are_given else _alternate(units)
        self.copies = np.bincount(copies).astype(np.int32)[copies]
        self._n_divided_copies = _count_divided(copies, self.sides)
        self._n_divided_tubes = _count_divided(units, self.sides)
        self._is_tilt_series, self._has_unnamed_tilts = is_tilt_series, has_unnamed_tilts
        # True if no row has a copy, and the halves are the table's or simply alternate.
        alternates = not self.sides[::2].any() and bool(self.sides[1::2].all())
        self.are_plain = bool(self.copies.max() == 1) and (self._are_given or alternates)

    def check(self) -> None:
        """Refuses halves that share noise, and warns if they are not those of the refinement."""
        if len(self.sides) < 2:
            raise InputError("One particle cannot be divided into halves.")
        if not self.sides.any():
            raise InputError(
                "All rows are of one image, particle or helical tube (rlnHelicalTubeID), so they "
                "cannot be divided into halves."
            )
        if self._n_divided_copies:
            what, how = "images", "under any name of the stack, or by rlnImageOriginalName"
            if self._is_tilt_series:
                what, how = "particles", "as tilts with their own rlnCtfBfactor or dose"
            raise InputError(
                f"{self._n_divided_copies} {what} are listed more than once ({how}), and "
                "rlnRandomSubset puts them in both halves, so their noise would pass for signal. "
                "Give the table from before it was expanded or joined. --ignore rlnRandomSubset "
                "keeps the copies together, but in other halves than the refinement's."
            )
        if self._has_unnamed_tilts and not self._are_given:
            raise InputError(
                "The rows are tilts, by rlnCtfBfactor, and those of one particle must share a "
                "half. Name each row's particle in rlnGroupName, or its half in rlnRandomSubset."
            )
        if self._n_divided_tubes:
            warn(
                f"rlnRandomSubset puts segments of {self._n_divided_tubes} helical tubes in both "
                "halves. Segments overlap, so the halves agree more than they should; "
                "--ignore rlnRandomSubset divides by tube."
            )
        if self._are_rejected:
            warn("rlnRandomSubset does not divide all particles in two, so they alternate instead.")
