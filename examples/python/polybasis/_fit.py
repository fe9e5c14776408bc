"""The binding of pb_model and pb_pass, which fit what breaks the symmetry of particles.

An image is y = P(mean + Σ z_k w_k) + Nη + noise, where P projects a map at the image's pose. The
maps w are made from the copies of a *change* under the group, and z is the particle's *state*. η is
the error of the image's seven *corrections*: a turn, a shift, the contrast and a B-factor. A *pass*
sums the log-likelihood and its gradient over the images. Each half of the images has its own mean
and change. polybasis.h has the details.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._abi import PASS_HEADER_SIZE, Estimate, Figure, Maps, Prior, Step
from ._arrays import Doubles, Floats, as_array, as_shaped, filled
from ._group import Group
from ._library import Handle, call, get_int
from ._work import Options

# The columns of an image's row from Pass.add(). Its seven corrections come first.
TURNS, SHIFTS, CONTRAST = slice(0, 3), slice(3, 5), 5
CORRECTIONS, STATES = slice(0, Estimate.GOOD), slice(Estimate.STATES, None)
GOOD, FOUND_CONTRAST = Estimate.GOOD, Estimate.CONTRAST


@dataclass(frozen=True)
class Images:
    """A batch of images of one half, in Fourier space."""

    half: int
    poses: Doubles
    filters: Floats
    images: Floats  # (n, frequencies, 2)
    optics: NDArray[Any]  # each image's optics group
    corrections: Doubles | Floats

    def arguments(self, n_frequencies: int) -> tuple[tuple[Any, ...], Doubles]:
        """The C arguments from `half` to `optics`, and apart from them the corrections."""
        count = len(self.poses)
        first = (
            as_shaped(self.poses, "poses", (count, 2, 4)),
            as_shaped(self.filters, "filters", (count, n_frequencies), np.float32),
            as_shaped(self.images, "images", (count, n_frequencies, 2), np.float32),
            np.ascontiguousarray(self.optics, np.intc).reshape(count),
        )
        return (self.half, count, *first), as_shaped(self.corrections, "corrections", (count, 7))


@dataclass(frozen=True)
class _Setting:
    """The sizes and options that a model shares with all that are derived from it."""

    side: int
    n_frequencies: int
    n_optics: int
    options: Options

    def maps(self, values: Any, name: str, *leading: int) -> Floats | None:
        shape = (*leading, *[self.side] * 3)
        return None if values is None else as_shaped(values, name, shape, np.float32)


class Model:
    """A pb_model: the means, change, prior and noise. Methods return a new one."""

    def __init__(self, setting: _Setting, function: str, *arguments: Any, after: Any = ()) -> None:
        self._setting = setting
        self._handle: Handle = setting.options.run(
            lambda options: Handle(function, *arguments, options, *after)
        )
        self.n_states = get_int("pb_model_state_count", self._handle)
        self.n_changes = get_int("pb_model_change_count", self._handle)

    @classmethod
    def rigid(
        cls, group: Group, frequencies: Doubles, n_optics: int, means: Floats, options: Options
    ) -> "Model":
        """A model of identical particles, from each half's map (2, side, side, side)."""
        setting = _Setting(means.shape[-1], len(frequencies), n_optics, options)
        pairs = as_shaped(frequencies, "frequencies", (len(frequencies), 2))
        sizes = setting.side, len(pairs), pairs, n_optics
        return cls(setting, "pb_model_new", group._handle, *sizes, setting.maps(means, "means", 2))

    def with_modes(
        self,
        group: Group,
        counts: Sequence[int],
        support: Floats | None = None,
        changes: Floats | None = None,
    ) -> "Model":
        """The model with counts[i] Gaussian modes of irrep i, from `changes` or at random."""
        numbers = np.array(counts, np.intc).reshape(len(group.irreps))
        arguments = self._handle, group._handle, numbers, self._setting.maps(support, "support")
        model = Model(self._setting, "pb_model_with_modes", *arguments, None)
        if changes is None:
            return model
        maps = self._setting.maps(changes, "changes", 2, model.n_changes)
        return Model(self._setting, "pb_model_with_modes", *arguments, maps)

    def with_sites(
        self, prior: Prior, subgroup: NDArray[Any], support: Floats | None, changes: Floats
    ) -> "Model":
        """The model with one change that each site has or lacks.

        `changes` has each half's map at site 0, and `subgroup` the elements that leave it
        unchanged.
        """
        elements, maps = np.array(subgroup, np.intc).ravel(), self._setting.maps
        given = maps(support, "support"), maps(changes, "changes", 2)
        first = self._handle, prior, len(elements), elements
        return Model(self._setting, "pb_model_with_sites", *first, *given)

    def exported(self) -> Doubles:
        """The fitted parameters, as a flat array."""
        size = get_int("pb_model_export_size", self._handle)
        return filled((size,), np.float64, "pb_model_export", self._handle)

    def imported(self, state: Doubles) -> "Model":
        """A model of the same form as this one, with the parameters from exported()."""
        numbers = as_array(state, "state", np.float64)
        return Model(self._setting, "pb_model_import", self._handle, numbers, numbers.size)

    def evidence(self, images: Images) -> Doubles:
        """What each image says of its state z, under the other half's change.

        The log-likelihood is bᵀz - zᵀMz/2. The result (images, states + 1, states) has the rows of
        M, and then b.
        """
        first, corrections = images.arguments(self._setting.n_frequencies)
        shape = len(corrections), self.n_states + 1, self.n_states
        arguments = self._handle, *first, corrections
        return self._setting.options.run(
            lambda options: filled(shape, np.float64, "pb_model_evidence", *arguments, options)
        )

    def tuned(self, evidence: Doubles) -> tuple["Model", Doubles]:
        """The model whose change has the size and prior that fit the evidence best.

        It comes with each image's gain of log-likelihood over identical particles.
        """
        count = len(evidence)
        given = as_shaped(evidence, "evidence", (count, self.n_states + 1, self.n_states))
        gains = np.empty(count)
        arguments = "pb_model_tune", self._handle, count, given
        return Model(self._setting, *arguments, after=(gains, count)), gains


class Pass:
    """A pb_pass: the sums over images from which the next model is computed."""

    def __init__(self, model: Model) -> None:
        self.model, self._setting = model, model._setting
        self._handle = self._setting.options.run(lambda o: Handle("pb_pass_new", model._handle, o))

    def add(self, images: Images, weights: Doubles) -> Doubles:
        """Adds images, and returns a row of estimates for each: see CORRECTIONS and STATES."""
        first, corrections = images.arguments(self._setting.n_frequencies)
        given = as_shaped(weights, "weights", (len(corrections),))
        shape = len(corrections), STATES.start + self.model.n_states
        return filled(shape, np.float64, "pb_pass_add", self._handle, *first, given, corrections)

    def exported(self) -> tuple[Doubles, Doubles]:
        """The header of the exported state, and its sums, which add up over ranks."""
        size = get_int("pb_pass_export_size", self._handle)
        state = filled((size,), np.float64, "pb_pass_export", self._handle)
        return state[:PASS_HEADER_SIZE], state[PASS_HEADER_SIZE:]

    def add_exported(self, header: Doubles, sums: Doubles) -> None:
        """Adds the exported sums of other images."""
        state = np.concatenate([header, sums])
        call("pb_pass_import", self._handle, state, state.size)

    def stepped(
        self, length: float = 1, *, mean: bool, outliers: bool, cross: bool = False
    ) -> Model:
        """The next model, by a step of Fisher scoring. The flags are those of pb_step."""
        parts = mean * Step.MEAN + outliers * Step.OUTLIERS + cross * Step.CROSS
        return Model(self._setting, "pb_pass_step", self._handle, parts, length)

    def _figure(self, figure: int, *shape: int) -> Doubles:
        return filled(shape, np.float64, "pb_pass_figure", self._handle, figure)

    def likelihood(self) -> Doubles:
        """The penalised log-likelihood, and the part of it that the change adds."""
        return self._figure(Figure.LIKELIHOOD, 2)

    def classes(self) -> Doubles:
        """The shares of good, unposed and contaminated images."""
        return self._figure(Figure.CLASSES, 3)

    def spreads(self) -> Doubles:
        """(2, 7): each correction's spread over the images, and a typical image's precision."""
        return self._figure(Figure.CORRECTIONS, 2, 7)

    def noise(self) -> Doubles:
        """(a and b, optics group, frequency), for the variance a + b·filter²."""
        setting = self._setting
        return self._figure(Figure.NOISE, 2, setting.n_optics, setting.n_frequencies)

    def shells(self) -> Doubles:
        """(2, shells): the mean of PᵀP, and the power of a Fourier coefficient of the mean."""
        return self._figure(Figure.SHELLS, 2, self._setting.side // 2 + 1)

    def sites(self) -> Doubles:
        """(sites, 2): the chance that a site has the change, then each correlation with site 0.

        The second column has their standard errors.
        """
        return self._figure(Figure.SITES, self.model.n_states, 2)

    def counts(self) -> Doubles:
        """The shares of the particles with 0, 1, 2… changes."""
        return self._figure(Figure.COUNTS, self.model.n_states + 1)

    def _maps(self, kind: int, *leading: int) -> Floats:
        shape, first = (2, *leading, *[self._setting.side] * 3), (self._handle, kind)
        return self._setting.options.run(
            lambda options: filled(shape, np.float32, "pb_pass_maps", *first, options)
        )

    def means(self) -> Floats:
        """Each half's mean map (2, side, side, side)."""
        return self._maps(Maps.MEANS)

    def changes(self, *, penalised: bool = True) -> Floats:
        """Each half's change (2, n_changes, side, side, side)."""
        kind = Maps.CHANGES if penalised else Maps.UNPENALISED
        return self._maps(kind, self.model.n_changes)
