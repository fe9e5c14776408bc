"""The fit's state after a pass, on disk. It serves only a run with the same input and settings.

The file is a NumPy archive. Version 2 has `version`, `key`, and the fields of a state for each
stage of the job, as `stage/field`, with the model as the library exports it. Version 1 is that of
release 1.1.
"""

import hashlib
import zipfile
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._files import replacing
from .._fit import Model
from ..maps._streams import warn
from .fit import State
from .ranks import Ranks
from .space import Vectors

_VERSION = 2
_RELEASE_OF_VERSION_1 = "1.1.0"  # which its key includes


class Checkpoint:
    """The stored states of a job's stages. All ranks have them; only rank 0 touches the file."""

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

        self._path, self._ranks, self._key = path, ranks, key()
        self._arrays: dict[str, Any] = {}
        self.older_modes: list[Vectors] = []  # from version 1: for each irrep, both halves'
        with ranks.together():
            if path and ranks.rank == 0 and path.exists():
                self._load(path, key(_RELEASE_OF_VERSION_1))
        self._arrays, self.older_modes = ranks.of_first((self._arrays, self.older_modes))

    def _load(self, path: Path, older_key: str) -> None:
        try:
            with np.load(path) as stored:
                arrays = dict(stored)
            if arrays.get("version", 1) > _VERSION:
                raise InputError(f"The checkpoint {path} is of a later release. Move it away.")
            if arrays["key"] == self._key:
                self._arrays = {name: each for name, each in arrays.items() if "/" in name}
            elif arrays["key"] == older_key:
                count = sum(name.startswith("modes") for name in arrays)
                self.older_modes = [arrays[f"modes{index}"] for index in range(count)]
            else:
                self._start_anew("is of other particles or settings")
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            self._start_anew("is damaged")

    def _start_anew(self, cause: str) -> None:
        self._arrays = {}
        warn(f"The checkpoint {self._path} {cause}, so the work starts anew.")

    def state(self, stage: str, like: Callable[[], Model]) -> State | None:
        """The stored state of a stage, or None. `like` makes a model of the form to import into."""
        if f"{stage}/model" not in self._arrays:
            return None
        try:
            stored = {each.name: self._arrays[f"{stage}/{each.name}"] for each in fields(State)}
            values = {name: each if each.ndim else each.item() for name, each in stored.items()}
            values["history"] = tuple(stored["history"].tolist())
            values["model"] = like().imported(stored["model"])
        except (KeyError, InputError):
            self._start_anew("is damaged")
            return None
        return State(**values)

    def keep(self, stage: str, state: State) -> None:
        """Stores the state of a stage, and writes the file again, whole or not at all."""
        with self._ranks.together():
            if self._path and self._ranks.rank == 0:
                values = vars(state) | {"model": state.model.exported()}
                self._arrays |= {f"{stage}/{name}": np.array(v) for name, v in values.items()}
                with replacing(self._path) as draft, open(draft, "wb") as file:
                    np.savez(file, version=_VERSION, key=self._key, **self._arrays)
