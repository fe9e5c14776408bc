"""The law of a change that a particle has at one site, or at none."""

import numpy as np

from ..._arrays import Doubles
from ..sites import Sites
from . import Evidence
from .laws import Amounts


class OneSite:
    """The one value is the share of the particles that have the change. All sites are as likely."""

    def __init__(self, sites: Sites) -> None:
        self.sites, self.ridge = sites, np.zeros(1)
        self.bounds = np.array([1e-3]), np.array([1 - 1e-4])

    def guesses(self) -> list[Doubles]:
        """A change that all particles have at their only site would not vary."""
        return [
            np.array([share]) for share in (0.05, 0.2, 0.5, 0.9 if len(self.sites) > 1 else 0.8)
        ]

    def chance(self, values: Doubles) -> tuple[float, Doubles]:
        """E[a], and its derivative."""
        return float(values[0]) / len(self.sites), np.array([1 / len(self.sites)])

    def amounts(self, values: Doubles, evidence: Evidence) -> Amounts:
        """A softmax over the sites and the empty particle."""
        share, count = float(values[0]), len(self.sites)
        gains = evidence.projection - np.einsum("iaa->ia", evidence.information) / 2
        joint = gains + np.log(share / count)
        total = np.logaddexp(np.logaddexp.reduce(joint, axis=1), np.log1p(-share))
        mean, absent = np.exp(joint - total[:, None]), np.exp(np.log1p(-share) - total)
        scores = (1 - absent) / share - absent / (1 - share)
        products = mean[:, :, None] * np.eye(count)
        return Amounts(mean, products, total, scores[:, None], np.c_[absent, 1 - absent])
