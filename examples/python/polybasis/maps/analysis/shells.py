"""Power by resolution and irrep, and how far a symmetry holds."""

from collections.abc import Iterable

import numpy as np

from ..._arrays import Doubles
from ..._ball import Ball
from ..._group import Group
from ..._symbols import is_polar
from ..results import Shell

_MOST_SHELLS = 12
_LEAST_WIDTH = 6  # in z_lq, so that a shell has two zeros of each degree
# The symmetry holds in a shell whose copies have at least this correlation.
_AGREEMENT = 0.5
_NO_POWER = 1e-6  # a shell with less than this share of all power is not judged


class Shells:
    """Sorts a ball's functions above degree 0 by their frequency and irrep."""

    def __init__(self, ball: Ball, voxel_size: float) -> None:
        self._ball, limit = ball, np.pi * ball.band_limit * ball.radius
        count = int(np.clip(limit // _LEAST_WIDTH, 1, _MOST_SHELLS))
        edges = limit * np.arange(1, count + 1) / count
        self.resolutions: list[float] = (2 * np.pi * ball.radius * voxel_size / edges).tolist()
        degrees, self._irreps, copies, _ = ball.basis.labels.T
        # Invariant functions of order m = 0 are round about the axis. They would be invariant for
        # any n, so they are no evidence for this group, and are summed apart.
        is_round = (self._irreps == 0) & (copies == 0) & (ball.group.order > 1)
        symbol = ball.group.symbol
        is_round &= is_polar(symbol) or (symbol[0] not in "TOI") & (degrees % 2 == 0)
        self._shape = count, 2, len(ball.group.irreps)
        columns = (self._irreps + self._shape[2] * is_round)[:, None]
        shells = [np.searchsorted(edges[:-1], ball.zeros(n)) for n in range(degrees[-1] + 1)]
        places = [
            2 * self._shape[2] * s + columns[n * n : (n + 1) ** 2] for n, s in enumerate(shells)
        ]
        self._places = np.concatenate(places, axis=None)
        self.of_function = self._places // (2 * self._shape[2])

    def _sums(self, values: Doubles) -> Doubles:
        """Sums a value for each function into an array (shell, whether round, irrep)."""
        start = self._ball.radial_count(0)
        sums = np.bincount(self._places[start:], values[start:], int(np.prod(self._shape)))
        return np.asarray(sums.reshape(self._shape), float)

    def sums(self, values: Doubles) -> Doubles:
        """Sums a value for each function into an array (shell, irrep)."""
        return np.asarray(self._sums(values).sum(axis=1))

    def symmetry(self, densities: Iterable[Doubles]) -> tuple[Shell, ...]:
        """Each shell's power and how symmetric it is, summed over the densities' coefficients."""
        powers = np.sum([self._sums(coeffs * coeffs) for coeffs in densities], axis=0)
        counts, total, rows = self._sums(np.ones(self._ball.size)), float(powers.sum()), []
        for resolution, power, count in zip(self.resolutions, powers, counts, strict=True):
            share = float(power[:, 0].sum() / power.sum()) if power.sum() else None
            has_power = power[0].sum() >= _NO_POWER * total
            agreement = self._agreement(power[0], count[0]) if has_power else None
            rows.append(Shell(resolution, float(power.sum()) / total, share, agreement))
        return tuple(rows)

    def _agreement(self, power: Doubles, counts: Doubles) -> float | None:
        """The mean correlation of the density with its copies under the group: 0 for noise."""
        if not (counts[0] and counts[1:].sum()):
            return None
        kept, rest = power[0] / counts[0], power[1:].sum() / counts[1:].sum()
        return float((kept - rest) / (kept + (self._ball.group.order - 1) * rest))


def by_irrep(group: Group, values: Doubles) -> dict[str, float]:
    """The values under their irreps' names."""
    return {irrep.name: float(values[irrep.index]) for irrep in group.irreps}


def holds_to(shells: Iterable[Shell]) -> float | None:
    """The resolution of the last shell whose copies agree, before two in a row that do not.

    Shells without power are skipped, and so are misses before the first shell that agrees.
    """
    last, misses = None, 0
    for shell in shells:
        if shell.agreement is not None:
            misses = 0 if shell.agreement >= _AGREEMENT else misses + 1
            last = last if misses else shell.resolution
        if misses == 2 and last is not None:
            break
    return last
