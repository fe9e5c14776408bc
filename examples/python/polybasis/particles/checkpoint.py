"""The fit's state after a pass, on disk. It serves only a run with the same input and settings.

The file is a NumPy archive. Version 2 has `version`, `key`, the metric, and a state for each stage
of the job, with a slash between the names of nested fields. Version 1 is that of release 1.1.
"""

import hashlib
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._files import replacing
from ..maps._streams import warn
from .fit import State
from .metric import Metric
from .passes import Imaging
from .ranks import Ranks
from .space import Vectors

_VERSION = 2
_RELEASE_OF_VERSION_1 = "1.1.0"  # which its key includes
Tree = dict[str, Any]


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        yield name, value
        return
    for key, each in value.items():
        yield from _flat(f"{name}/{key}", each)


def _nested(arrays: Mapping[str, Any]) -> Tree:
    tree: Tree = {}
    for name, array in arrays.items():
        *folders, last = name.split("/")
        branch = tree
        for folder in folders:
            branch = branch.setdefault(folder, {})
        branch[last] = array if array.ndim else array.item()
    return tree


def _state(tree: Tree) -> State:
    tuples = {name: tuple(tree[name].values()) for name in ("means", "changes", "history")}
    values: Tree = tree | tuples | {"imaging": Imaging(**tree["imaging"])}
    return State(**values)


class Checkpoint:
    """All ranks have what it holds, and the first reads and writes the file, if there is one."""

    def __init__(
        self,
        path: Path | None,
        ranks: Ranks,
        fingerprint: str,
        settings: tuple[Any, ...],
        arrays: bytes,
    ) -> None:
        def key(*version: str) -> str:
            text = repr((fingerprint, (*version, *settings)))
            return hashlib.sha256(text.encode() + arrays).hexdigest()

        self._path, self._ranks, self._key = path if ranks.rank == 0 else None, ranks, key()
        self.metric: Metric | None = None
        self.states: dict[str, State] = {}
        self.older_modes: list[Vectors] = []  # from version 1: for each irrep, both halves'
        with ranks.together():
            if self._path and self._path.exists():
                self._load(self._path, key(_RELEASE_OF_VERSION_1))
        held = self.metric, self.states, self.older_modes
        self.metric, self.states, self.older_modes = ranks.of_first(held)

    def _load(self, path: Path, older_key: str) -> None:
        try:
            with np.load(path) as stored:
                tree = _nested(stored)
            if tree.get("version", 1) > _VERSION:
                raise InputError(f"The checkpoint {path} is of a later release. Move it away.")
            if tree["key"] == self._key:
                states = {name: _state(each) for name, each in tree["states"].items()}
                self.metric, self.states = Metric(**tree["metric"]), states
                return
            if tree["key"] == older_key:
                count = sum(name.startswith("modes") for name in tree)
                self.older_modes = [tree[f"modes{index}"] for index in range(count)]
                return
            cause = "is of other particles or settings"
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            cause = "is damaged"
        warn(f"The checkpoint {path} {cause}, so the work starts anew.")

    def keep(self, metric: Metric, stage: str, state: State) -> None:
        """Writes the file, whole or not at all."""
        self.metric, self.states[stage] = metric, state
        with self._ranks.together():
            if self._path:
                arrays = dict([*_flat("metric", metric), *_flat("states", self.states)])
                with replacing(self._path) as draft, open(draft, "wb") as file:
                    np.savez(file, version=_VERSION, key=self._key, **arrays)
