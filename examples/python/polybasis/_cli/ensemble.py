"""The coefficients of all inputs, kept until their frame is known."""

import os
import tempfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from .._arrays import Doubles, Floats
from .._ball import Ball
from .._errors import InputError
from .._files import file_errors
from .._work import Progress
from .inputs import Density

# Analysis is good to about 1e-5 of a map's norm, so less power than this share is its error.
_NO_POWER = 1e-9


class Ensemble:
    """Densities in one ball. Their coefficients go to `store`, so any number of them fits."""

    def __init__(self, ball: Ball, store: IO[bytes]) -> None:
        self.ball = ball
        self.backgrounds: list[float] = []
        self.powers: list[float] = []  # above degree 0
        self._store = store

    def add(self, density: Density, progress: Progress | None) -> None:
        """Analyses a density."""
        background = _background(density.map.data)
        # The ball's edge cuts an offset into a ragged sphere, which has the symmetry of the voxels.
        voxels = density.map.data - np.float32(background) if background else density.map.data
        coeffs = self.ball.analyze(voxels, density.centre, progress=progress)
        power = self.ball.power(coeffs)
        if power[1:].sum() <= _NO_POWER * power.sum():
            raise InputError(f"{density.path}: The ball is blank, or the same in all directions.")
        with file_errors("write in", tempfile.gettempdir()):
            self._store.seek(0, os.SEEK_END)
            self._store.write(coeffs.tobytes())
        self.backgrounds.append(background)
        self.powers.append(float(power[1:].sum()))

    def __len__(self) -> int:
        return len(self.powers)

    def coeffs_in(self, ball: Ball) -> Iterator[Doubles]:
        """The coefficients of each density in a ball of any frame."""
        size = self.ball.size * np.dtype(float).itemsize
        for index in range(len(self)):
            self._store.seek(index * size)
            yield self.ball.convert(np.frombuffer(self._store.read(size)), ball)

    def pooled(self, shares: Doubles) -> Doubles:
        """Shares of the power of all densities together, from those of each along axis 0."""
        return np.asarray(np.average(shares, axis=0, weights=self.powers))


def _background(voxels: Floats) -> float:
    """The level of the solvent: the median over the faces of the box."""
    faces = [voxels.take([0, -1], axis).ravel() for axis in range(3)]
    return float(np.median(np.concatenate(faces)))
