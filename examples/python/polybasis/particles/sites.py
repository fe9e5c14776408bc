"""The sites at which a change can be: the copies of a change that keeps the subgroup H."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles
from .._group import Group


class Sites:
    """Site k is the coset g_k·H, and has the change turned by g_k. Site 0 has the identity."""

    def __init__(self, group: Group, subgroup: NDArray[Any]) -> None:
        self.group, self.subgroup = group, subgroup
        table = group.product_table
        self.turns: Doubles = group.rotations[elements := np.unique(table[:, subgroup].min(axis=1))]
        # Two pairs of sites are alike if g_i⁻¹·g_j, or its inverse, lies in the same H·g·H.
        inverses = table.argmin(axis=1)
        double_cosets = table[:, subgroup].min(axis=1)[table[subgroup]].min(axis=0)
        labels = np.minimum(double_cosets, double_cosets[inverses])
        pairs = labels[table[np.ix_(inverses[elements], elements)]]
        # The class of each pair of sites. Class 0 is that of a site with itself.
        self.classes = np.unique(pairs, return_inverse=True)[1].reshape(pairs.shape)
        self.n_classes = int(self.classes.max()) + 1
        self._members = np.eye(self.n_classes)[self.classes.ravel()]

    def __len__(self) -> int:
        return len(self.turns)

    def class_sums(self, matrices: Doubles) -> Doubles:
        """Sums the entries of matrices (..., sites, sites) over each class of pairs."""
        sums: Doubles = matrices.reshape(*matrices.shape[:-2], len(self) ** 2) @ self._members
        return sums

    def class_means(self, matrices: Doubles) -> Doubles:
        """Averages the entries of matrices (..., sites, sites) over each class of pairs."""
        means: Doubles = self.class_sums(matrices) / self._members.sum(axis=0)
        return means

    def distances(self, position: Doubles) -> Doubles:
        """The distance between the sites in each class of pairs, if site 0 is at this point."""
        points = self.turns @ position
        return self.class_means(np.linalg.norm(points[:, None] - points, axis=-1))
