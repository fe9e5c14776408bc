"""A source whose poses are turned, so that each particle's change is at the same place."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles
from .io.records import Records
from .source import Batch, Source


class Placed(Source):
    """The images with each pose multiplied by its turn. Those that are not `kept` are zeroed."""

    def __init__(self, source: Source, turns: Doubles, kept: NDArray[np.bool_]) -> None:
        vars(self).update(vars(source))
        self._turns, self._kept = turns, kept

    def load(self, records: Records) -> Batch:
        """Reads these particles, and turns their poses."""
        batch = super().load(records)
        kept = self._kept[batch.rows]
        batch.poses[..., :3] = batch.poses[..., :3] @ self._turns[batch.rows]
        batch.images[~kept], batch.filters[~kept] = 0, 0
        return replace(batch, weights=batch.weights * kept)
