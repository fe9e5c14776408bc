"""A particle as atoms and the operators that copy them. The copies are made one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Doubles

# In Å: how far a point group's operators, as files round them, may move its centre.
_CENTRE_TOLERANCE = 1.0
# In the entries of a rotation: well above the rounding of any file.
ROTATION_TOLERANCE = 1e-2


@dataclass(frozen=True, eq=False)
class Part:
    """Atoms in Å with their electrons, and the operators (n, 4, 4) that place their copies."""

    positions: Doubles
    weights: Doubles
    operators: Doubles

    def copies(self) -> Iterator[Doubles]:
        """The positions in each copy."""
        return (self.positions @ each[:3, :3].T + each[:3, 3] for each in self.operators)


@dataclass(frozen=True, eq=False)
class Assembly:
    """All parts of a particle."""

    parts: list[Part]

    @property
    def positions(self) -> Doubles:
        """The atoms of all copies in one array. A large assembly may not fit in memory so."""
        return np.concatenate([copy for part in self.parts for copy in part.copies()])

    @property
    def weights(self) -> Doubles:
        """The electrons of each atom in `positions`."""
        return np.concatenate([np.tile(part.weights, len(part.operators)) for part in self.parts])

    @property
    def motions(self) -> Doubles:
        """The motions (n, 4, 4) from the first copy to each, for the part with most copies."""
        return relative(max((part.operators for part in self.parts), key=len))

    @property
    def centre(self) -> Doubles:
        """The point nearest the centroid that the motions fix, or else the centroid."""
        moments = sum(
            part.operators.sum(axis=0) @ [*part.weights @ part.positions, part.weights.sum()]
            for part in self.parts
        )
        centroid: Doubles = np.asarray(moments)[:3] / np.asarray(moments)[3]
        fixed = fixed_point(self.motions, centroid)
        return centroid if fixed is None else fixed

    def reach(self, centre: Doubles) -> float:
        """The distance from `centre` to the farthest atom, in Å."""
        copies = (copy for part in self.parts for copy in part.copies())
        return max(float(np.sqrt(np.square(copy - centre).sum(axis=1).max())) for copy in copies)


def relative(operators: Doubles) -> Doubles:
    """The motions from the first operator's copy to each."""
    return operators @ np.linalg.inv(operators[0])


def fixed_point(motions: Doubles, near: Doubles) -> Doubles | None:
    """The nearest point that all the motions leave in place, if there is one."""
    moves = (motions - np.eye(4))[:, :3].reshape(-1, 4)
    fixed = near
    # Singular values below the tolerance count as 0. Otherwise the operators' rounding would pick a
    # point along the axis of Cn, where every point is fixed.
    if np.abs(moves[:, :3]).max() > ROTATION_TOLERANCE:
        fixed = near - np.linalg.pinv(moves[:, :3], ROTATION_TOLERANCE) @ (moves @ [*near, 1])
    return fixed if np.abs(moves @ [*fixed, 1]).max() < _CENTRE_TOLERANCE else None
