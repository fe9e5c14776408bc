"""The state after a pass, on disk. It serves only a run with the same input and settings."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .._files import replacing
from ..maps._streams import warn
from .fit import State

_PLAIN = ("mean_map", "anisotropy", "noise", "rigid_noise", "weights")


def save(path: Path, key: str, state: State) -> None:
    """Whole or not at all."""
    arrays: dict[str, Any] = {name: getattr(state, name) for name in (*_PLAIN, "means", "history")}
    for index, pair in enumerate(zip(*state.modes, strict=True)):
        arrays[f"modes{index}"] = pair
    with replacing(path) as draft, open(draft, "wb") as file:
        np.savez(file, key=key, **arrays)


def load(path: Path, key: str, n_irreps: int) -> State | None:
    """None if there is none to go on from."""
    if not path.exists():
        return None
    try:
        with np.load(path) as stored:
            if stored["key"] == key:
                pairs = [stored[f"modes{index}"] for index in range(n_irreps)]
                return State(
                    **{name: stored[name] for name in _PLAIN},
                    means=list(stored["means"]),
                    modes=[[pair[half] for pair in pairs] for half in (0, 1)],
                    history=stored["history"].tolist(),
                )
        cause = "is of other particles or settings"
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
        cause = "is damaged"
    warn(f"The checkpoint {path} {cause}, so the work starts anew.")
    return None
