"""Models of what breaks the symmetry, and passes over images. polybasis.h has their meaning."""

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

# The corrections of an image, and what else a pass finds of it.
TURNS, SHIFTS, CONTRAST = slice(0, 3), slice(3, 5), 5
CORRECTIONS, STATES = slice(0, Estimate.GOOD), slice(Estimate.STATES, None)
GOOD, FOUND_CONTRAST = Estimate.GOOD, Estimate.CONTRAST


@dataclass(frozen=True)
class Images:
    """Some images of one half."""

    half: int
    poses: Doubles
    filters: Floats
    images: Floats  # (n, frequencies, 2)
    optics: NDArray[Any]
    corrections: Doubles | Floats

    def arguments(self, n_frequencies: int) -> tuple[tuple[Any, ...], Doubles]:
        """Those from the half to the optics groups, and the corrections."""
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
    side: int
    n_frequencies: int
    n_optics: int
    options: Options

    def maps(self, values: Any, name: str, *leading: int) -> Floats | None:
        shape = (*leading, *[self.side] * 3)
        return None if values is None else as_shaped(values, name, shape, np.float32)


class Model:
    """A pb_model. It does not change."""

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
        """From each half's map."""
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
        """So many of each irrep. They start from `changes`, or at random."""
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
        """From each half's change at site 0, which keeps these elements."""
        elements, maps = np.array(subgroup, np.intc).ravel(), self._setting.maps
        given = maps(support, "support"), maps(changes, "changes", 2)
        first = self._handle, prior, len(elements), elements
        return Model(self._setting, "pb_model_with_sites", *first, *given)

    def exported(self) -> Doubles:
        """All that steps change."""
        size = get_int("pb_model_export_size", self._handle)
        return filled((size,), np.float64, "pb_model_export", self._handle)

    def imported(self, state: Doubles) -> "Model":
        """The model of this form that was exported so."""
        numbers = as_array(state, "state", np.float64)
        return Model(self._setting, "pb_model_import", self._handle, numbers, numbers.size)

    def evidence(self, images: Images) -> Doubles:
        """(images, states + 1, states): M and then b, for the other half's change."""
        first, corrections = images.arguments(self._setting.n_frequencies)
        shape = len(corrections), self.n_states + 1, self.n_states
        arguments = self._handle, *first, corrections
        return self._setting.options.run(
            lambda options: filled(shape, np.float64, "pb_model_evidence", *arguments, options)
        )

    def tuned(self, evidence: Doubles) -> tuple["Model", Doubles]:
        """With the size and the law that fit this evidence, and what each image then gains."""
        count = len(evidence)
        given = as_shaped(evidence, "evidence", (count, self.n_states + 1, self.n_states))
        gains = np.empty(count)
        arguments = "pb_model_tune", self._handle, count, given
        return Model(self._setting, *arguments, after=(gains, count)), gains


class Pass:
    """A pb_pass."""

    def __init__(self, model: Model) -> None:
        self.model, self._setting = model, model._setting
        self._handle = self._setting.options.run(lambda o: Handle("pb_pass_new", model._handle, o))

    def add(self, images: Images, weights: Doubles) -> Doubles:
        """Their estimates."""
        first, corrections = images.arguments(self._setting.n_frequencies)
        given = as_shaped(weights, "weights", (len(corrections),))
        shape = len(corrections), STATES.start + self.model.n_states
        return filled(shape, np.float64, "pb_pass_add", self._handle, *first, given, corrections)

    def exported(self) -> tuple[Doubles, Doubles]:
        """The header, and the sums."""
        size = get_int("pb_pass_export_size", self._handle)
        state = filled((size,), np.float64, "pb_pass_export", self._handle)
        return state[:PASS_HEADER_SIZE], state[PASS_HEADER_SIZE:]

    def add_exported(self, header: Doubles, sums: Doubles) -> None:
        """Those of other images."""
        state = np.concatenate([header, sums])
        call("pb_pass_import", self._handle, state, state.size)

    def stepped(
        self, length: float = 1, *, mean: bool, outliers: bool, cross: bool = False
    ) -> Model:
        """The next model."""
        parts = mean * Step.MEAN + outliers * Step.OUTLIERS + cross * Step.CROSS
        return Model(self._setting, "pb_pass_step", self._handle, parts, length)

    def _figure(self, figure: int, *shape: int) -> Doubles:
        return filled(shape, np.float64, "pb_pass_figure", self._handle, figure)

    def likelihood(self) -> Doubles:
        """The objective, and what the change adds to it."""
        return self._figure(Figure.LIKELIHOOD, 2)

    def classes(self) -> Doubles:
        """The shares of good, unposed and contaminated images."""
        return self._figure(Figure.CLASSES, 3)

    def spreads(self) -> Doubles:
        """That of each correction, and the least that a typical image allows."""
        return self._figure(Figure.CORRECTIONS, 2, 7)

    def noise(self) -> Doubles:
        """(a and b, optics group, frequency), for the variance a + b·filter²."""
        setting = self._setting
        return self._figure(Figure.NOISE, 2, setting.n_optics, setting.n_frequencies)

    def shells(self) -> Doubles:
        """The mean of PᵀP in each, and the power of a coefficient of the mean."""
        return self._figure(Figure.SHELLS, 2, self._setting.side // 2 + 1)

    def sites(self) -> Doubles:
        """(sites, value and error): a site's chance, and then each correlation with site 0."""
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
        """Each half's map."""
        return self._maps(Maps.MEANS)

    def changes(self, *, penalised: bool = True) -> Floats:
        """Each half's maps."""
        kind = Maps.CHANGES if penalised else Maps.UNPENALISED
        return self._maps(kind, self.model.n_changes)
