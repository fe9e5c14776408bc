"""The coefficients of all inputs, kept until their frame is known."""

import os
import tempfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from ..._arrays import Doubles, Floats, Shape
from ..._ball import Ball
from ..._ball_statistics import BallStatistics
from ..._errors import InputError
from ..._files import file_errors
from ..._work import Progress, part_of
from ..reports.words import ATOMS_ADVICE
from .inputs import Density

# Analysis is good to about 1e-5 of a map's norm, so less power than this share is its error.
_NO_POWER = 1e-9


class Ensemble:
    """Densities in one ball. Their coefficients go to `store`, so any number of them fits."""

    def __init__(self, ball: Ball, store: IO[bytes]) -> None:
        self.ball, self._store = ball, store
        self.names: list[str] = []
        self.backgrounds: list[float] = []
        self.powers: list[float] = []  # of each density, above degree 0

    def add(self, density: Density, coeffs: Doubles) -> None:
        """Keeps the coefficients of a density without its background."""
        power = self.ball.power(coeffs)
        if power[1:].sum() <= _NO_POWER * power.sum():
            cause = "The ball is blank, or the same in all directions."
            advice = "" if density.rotations is None else f" {ATOMS_ADVICE}"
            raise InputError(f"{density.name}: {cause}{advice}")
        with file_errors("write in", tempfile.gettempdir()):
            self._store.seek(0, os.SEEK_END)
            self._store.write(coeffs.tobytes())
        self.names.append(density.name)
        self.backgrounds.append(density.background)
        self.powers.append(float(power[1:].sum()))

    def coeffs_in(self, ball: Ball) -> Iterator[Doubles]:
        """The coefficients of each density in a ball of any frame."""
        size = self.ball.size * np.dtype(float).itemsize
        for index in range(len(self.names)):
            self._store.seek(index * size)
            coeffs = np.frombuffer(self._store.read(size))
            yield coeffs if ball is self.ball else self.ball.convert(coeffs, ball)

    def variance(
        self, ball: Ball, box: Shape, centre: Doubles, progress: Progress | None
    ) -> Floats:
        """The variance map of the densities and their symmetry copies."""
        statistics, steps = BallStatistics(ball), len(self.names) + 1
        for index, coeffs in enumerate(self.coeffs_in(ball)):
            statistics.add(coeffs, progress=part_of(progress, index, steps))
        return statistics.variance(box, centre, progress=part_of(progress, steps - 1, steps))
