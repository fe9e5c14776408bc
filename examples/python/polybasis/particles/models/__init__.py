"""The priors on a particle's state z, behind the one interface that the fit needs.

A particle is the mean plus Σ z·map. Under each prior z has the mean 0, and a law that the group
leaves unchanged.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from ..._arrays import Doubles, Floats

Parameters = dict[str, NDArray[Any]]  # all that is fitted of a change, in one half


@dataclass(frozen=True)
class Evidence:
    """All that some images say of z: its log-likelihood is bᵀz - zᵀMz/2."""

    information: Doubles  # M
    projection: Doubles  # b
    rows: NDArray[Any]  # the images' places in the table, which seed any sampling


@dataclass(frozen=True)
class Posterior:
    """Of each image's z."""

    mean: Doubles
    covariance: Doubles
    log_evidence: Doubles  # log E_prior exp(bᵀz - zᵀMz/2)
    statistics: Parameters  # whose sums over the images the prior's step needs


@dataclass(frozen=True)
class Moments:
    """Sums over the good images of one half."""

    count: float
    gradients: Parameters  # of the log-likelihood
    statistics: Parameters


class Prior(Protocol):
    """Its methods change nothing."""

    least_images: int  # that posterior() needs at once to be quick

    def maps(self, parameters: Parameters) -> list[Floats]:
        """One for each entry of z, in the working box."""

    def gradients(self, parameters: Parameters, maps: Sequence[Floats]) -> Parameters:
        """From gradients in those maps to gradients in their coefficients: the adjoint."""

    def posterior(self, parameters: Parameters, evidence: Evidence) -> Posterior:
        """Of each image."""

    def penalty(self, parameters: Parameters) -> float:
        """What is taken off the log-likelihood to keep the maps from fitting noise."""

    def stepped(
        self, parameters: Parameters, moments: Moments, weights: Doubles, damping: float
    ) -> Parameters:
        """Better ones. `weights` is the mean PᵀP by shell. A damping below 1 shortens the step."""
