"""Power by resolution: how far a symmetry holds, and what two half maps share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._arrays import Doubles
from .._ball import Ball
from .._symbols import is_polar

_MOST_SHELLS = 12
_LEAST_WIDTH = 6  # in z_lq, so that a shell has two zeros of each degree
_AGREEMENT = 0.5
_FSC_THRESHOLD = 0.143  # Rosenthal and Henderson (2003)
_NO_POWER = 1e-6  # of all shells


class Shells:
    """Sorts a ball's functions above degree 0 by their frequency and irrep.

    One more column holds the invariants that every n about the same axis keeps, those of order
    m = 0, which say nothing for this one.
    """

    def __init__(self, ball: Ball, voxel_size: float) -> None:
        self._ball = ball
        limit = np.pi * ball.band_limit * ball.radius
        count = int(np.clip(limit // _LEAST_WIDTH, 1, _MOST_SHELLS))
        self._edges = limit * np.arange(1, count + 1) / count
        self.resolutions: Doubles = 2 * np.pi * ball.radius * voxel_size / self._edges
        degrees, irreps, copies, _ = ball.basis.labels.T
        is_round = (irreps == 0) & (copies == 0) & (ball.group.order > 1)
        symbol = ball.group.symbol
        is_round &= is_polar(symbol) or (symbol[0] not in "TOI") & (degrees % 2 == 0)
        self._n_irreps = len(ball.group.irreps)
        self._columns = np.where(is_round, self._n_irreps, irreps)
        self._counts = self._sums(np.broadcast_to(1.0, ball.size))

    def _sums(self, values: Doubles) -> Doubles:
        """(shell, column)"""
        sums = np.zeros((len(self._edges), self._n_irreps + 1))
        start = self._ball.radial_count(0)
        for degree in range(1, self._ball.basis.max_degree + 1):
            shells = np.searchsorted(self._edges[:-1], self._ball.zeros(degree))
            columns = self._columns[degree**2 : (degree + 1) ** 2]
            end = start + len(columns) * len(shells)
            places = (shells * sums.shape[1] + columns[:, None]).ravel()
            sums += np.bincount(places, values[start:end], sums.size).reshape(sums.shape)
            start = end
        return sums

    def _by_irrep(self, sums: Doubles) -> Doubles:
        by_irrep = sums[..., :-1].copy()
        by_irrep[..., 0] += sums[..., -1]
        return by_irrep

    def symmetry(self, densities: Iterable[Doubles]) -> tuple[list[dict[str, Any]], float | None]:
        """A row for each shell, and the resolution up to which the copies agree, if any do."""
        power = np.sum([self._sums(coeffs * coeffs) for coeffs in densities], axis=0)
        totals = power.sum(axis=1)
        rows = [
            {
                "resolution": float(resolution),
                "power": float(total / totals.sum()),
                "invariant_share": float(self._by_irrep(shell)[0] / total) if total else None,
                "agreement": self._agreement(shell, counts, totals.sum()),
            }
            for resolution, shell, counts, total in zip(
                self.resolutions, power, self._counts, totals, strict=True
            )
        ]
        return rows, _holds_to(rows)

    def _agreement(self, power: Doubles, counts: Doubles, total: float) -> float | None:
        """The mean correlation of the density with its copies under the group: 0 for noise."""
        others, n_others = power[1:-1].sum(), counts[1:-1].sum()
        if not (counts[0] and n_others) or power[0] + others < _NO_POWER * total:
            return None
        kept, rest = power[0] / counts[0], others / n_others
        return float((kept - rest) / (kept + (self._ball.group.order - 1) * rest))

    def shared(self, one: Doubles, other: Doubles) -> dict[str, Any]:
        """The cross-power of two half maps, in which their independent noise has the mean 0."""
        cross, first, second = (
            self._by_irrep(self._sums(a * b)) for a, b in ((one, other), (one, one), (other, other))
        )
        noise = np.maximum((first + second) / 2 - cross, 0)
        counts = np.maximum(self._by_irrep(self._counts), 1)
        variances = noise * (noise + 2 * np.maximum(cross, 0)) / counts
        scales = np.sqrt(first.sum(axis=1) * second.sum(axis=1))
        fsc = cross.sum(axis=1) / np.where(scales > 0, scales, 1)
        rows = [
            {"resolution": float(resolution), "fsc": float(correlation)}
            | self._shares(shell, variance, is_known=correlation > _FSC_THRESHOLD)
            for resolution, correlation, shell, variance in zip(
                self.resolutions, fsc, cross, variances, strict=True
            )
        ]
        return self._shares(cross.sum(axis=0), variances.sum(axis=0)) | {"by_resolution": rows}

    def _shares(
        self, cross: Doubles, variances: Doubles, *, is_known: bool = True
    ) -> dict[str, Any]:
        total = cross.sum()
        if not is_known or total <= 3 * np.sqrt(variances.sum()):
            return dict.fromkeys(("share", "asymmetry", "asymmetry_error"))
        return {
            "share": {
                each.name: float(cross[each.index] / total) for each in self._ball.group.irreps
            },
            "asymmetry": float(cross[1:].sum() / total),
            "asymmetry_error": float(np.sqrt(variances[1:].sum()) / total),
        }


def _holds_to(rows: list[dict[str, Any]]) -> float | None:
    """The last shell that agrees, before two in a row that do not. Coarse shells may be empty."""
    holds_to, misses = None, 0
    for row in rows:
        if row["agreement"] is None:
            continue
        misses = 0 if row["agreement"] >= _AGREEMENT else misses + 1
        if misses == 0:
            holds_to = row["resolution"]
        elif misses == 2 and holds_to is not None:
            break
    return holds_to
