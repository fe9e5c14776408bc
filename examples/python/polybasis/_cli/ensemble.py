"""The coefficients of all inputs, kept until their frame is known."""

import os
import tempfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from .._arrays import Doubles
from .._ball import Ball
from .._errors import InputError
from .._files import file_errors
from .inputs import ATOMS_ADVICE, Density

# Analysis is good to about 1e-5 of a map's norm, so less power than this share is its error.
_NO_POWER = 1e-9


class Ensemble:
    """Densities in one ball. Their coefficients go to `store`, so any number of them fits."""

    def __init__(self, ball: Ball, store: IO[bytes]) -> None:
        self.ball = ball
        self.backgrounds: list[float] = []
        self.powers: list[float] = []  # above degree 0
        self._store = store

    def add(self, density: Density, coeffs: Doubles) -> None:
        """Keeps the coefficients of a density without its background."""
        power = self.ball.power(coeffs)
        if power[1:].sum() <= _NO_POWER * power.sum():
            cause = "The ball is blank, or the same in all directions."
            advice = "" if density.rotations is None else f" {ATOMS_ADVICE}"
            raise InputError(f"{density.path}: {cause}{advice}")
        with file_errors("write in", tempfile.gettempdir()):
            self._store.seek(0, os.SEEK_END)
            self._store.write(coeffs.tobytes())
        self.backgrounds.append(density.background)
        self.powers.append(float(power[1:].sum()))

    def __len__(self) -> int:
        return len(self.powers)

    def coeffs_in(self, ball: Ball) -> Iterator[Doubles]:
        """The coefficients of each density in a ball of any frame."""
        size = self.ball.size * np.dtype(float).itemsize
        for index in range(len(self)):
            self._store.seek(index * size)
            coeffs = np.frombuffer(self._store.read(size))
            yield coeffs if ball is self.ball else self.ball.convert(coeffs, ball)

    def pooled(self, shares: Doubles) -> Doubles:
        """Shares of the power of all densities together, from those of each along axis 0."""
        return np.asarray(np.average(shares, axis=0, weights=self.powers))
