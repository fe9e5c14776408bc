"""The pictures of the commands on particles."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.stats
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from ..._arrays import Floats
from ..._errors import InputError
from ...maps.results import FSC_THRESHOLD
from ..on_demand import held
from ..results import (
    Finding,
    Occupancy,
    Reconstruction,
    Relaxation,
    Result,
    Variability,
)
from . import words

_MOST_HISTOGRAMS = 5
# a box of this side shows no single voxels at the size of a slice in the picture
_SMOOTH_SIDE = 128
_COLOURS = {True: "tab:blue", False: "0.75"}


def figure(found: Result) -> Figure:
    """The picture for a result of any kind."""
    if isinstance(found, Reconstruction):
        return _fsc_figure(found)
    if isinstance(found, Variability):
        return _variability_figure(found)
    assert isinstance(found, Finding)
    return _finding_figure(found)


def _fsc_figure(found: Reconstruction) -> Figure:
    """The half maps' FSC against the frequency."""
    if found.fsc is None:
        raise InputError("The picture is of the half maps' FSC, so it needs half_maps=True.")
    figure = Figure(figsize=(6, 4), dpi=120, layout="constrained")
    axes = figure.subplots()
    axes.plot(np.arange(len(found.fsc)) / (found.side * found.voxel_size), found.fsc)
    axes.axhline(FSC_THRESHOLD, color="0.5", linestyle=":")
    reached = f", to {found.fsc_resolution:.3g} Å" if found.fsc_resolution else ""
    axes.set(title=f"Half maps in {found.group.name}{reached}", xlabel="1/Å", ylabel="FSC")
    axes.set_xlim(left=0)
    return figure


def _variability_figure(found: Variability) -> Figure:
    """The variance by mode, slices of its map, and the strongest modes' coordinates."""
    figure = Figure(figsize=(10, 8), dpi=110, layout="constrained")
    figure.suptitle(f"Variability in {found.group.name}, to {found.resolution:.3g} Å")
    rows = figure.add_gridspec(3, height_ratios=[1, 1.3, 0.8])
    top, middle, bottom = (figure.add_subfigure(rows[i]) for i in range(3))
    _draw_variances(top.subplots(), found)
    variance = _drawn(found, "variance")
    highest = float(variance.max())
    peak = np.unravel_index(variance.argmax(), variance.shape) if highest else None
    style = {"vmin": 0, "vmax": highest or 1, "cmap": "magma"}
    _draw_slices(middle, found, variance, peak, "variance", "white", style)
    _draw_histograms(bottom, found)
    return figure


def _draw_variances(axes: Axes, found: Variability) -> None:
    places = np.cumsum([1 + 0.7 * (mode.number == 1) for mode in found.modes])
    colours = [_COLOURS[mode.reproducible] for mode in found.modes]
    axes.bar(places, [100 * mode.share for mode in found.modes], color=colours)
    axes.set_xticks(places, [f"{mode.irrep}\n{mode.number}" for mode in found.modes])
    axes.set(xlabel="irrep and mode", ylabel="variance, % of the mean's signal")
    names = {True: "reproducible", False: "not reproducible"}
    handles = [Patch(color=_COLOURS[key], label=name) for key, name in names.items()]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _drawn(found: Result, name: str) -> Floats:
    """One of the result's maps, in a box that is no larger than the picture needs."""
    side = max(len(held(found, "mean")[0].voxels), _SMOOTH_SIDE)
    return held(found, name)[0].at_most(side).whole()


def _draw_slices(
    figure: SubFigure,
    found: Result,
    volume: Floats,
    voxel: Sequence[Any] | None,
    label: str,
    outline: str,
    style: dict[str, Any],
) -> None:
    """Draws three slices through a voxel (z, y, x), or the centre, with the mean's outline."""
    side, all_axes = len(volume), figure.subplots(1, 3)
    places = (np.arange(side) - side // 2) * found.voxel_size * found.side / side
    indices, outlined = voxel or [side // 2] * 3, _drawn(found, "mean")
    for axis, axes in enumerate(all_axes):
        values, mean = (each.take(indices[axis], axis) for each in (volume, outlined))
        mesh = axes.pcolormesh(places, places, values, **style)
        if mean.min() < (level := 0.25 * outlined.max()) < mean.max():
            axes.contour(places, places, mean, [level], colors=outline, linewidths=0.5)
        down, across = (name for name in "zyx" if name != "zyx"[axis])
        title = f"{'zyx'[axis]} = {places[indices[axis]]:.0f} Å"
        axes.set(title=title, xlabel=f"{across} (Å)", ylabel=f"{down} (Å)", aspect="equal")
    figure.colorbar(mesh, ax=all_axes, label=f"{label}; the mean is outlined", shrink=0.8)


def _draw_histograms(figure: SubFigure, found: Variability) -> None:
    """Draws the strongest modes' coordinates. A mode's rows have one law, so they are pooled."""
    shown = sorted(found.modes, key=lambda mode: (not mode.reproducible, -mode.variance))
    shown = shown[:_MOST_HISTOGRAMS]
    columns = [[found.labels.index(label) for label in mode.labels] for mode in shown]
    for mode, chosen, axes in zip(
        shown, columns, figure.subplots(1, len(shown), squeeze=False)[0], strict=True
    ):
        counts, edges = np.histogram(
            found.coordinates[:, chosen][found.quality.outlier_chances < 0.5], 41
        )
        axes.stairs(counts, edges, fill=True, color=_COLOURS[mode.reproducible])
        axes.set(title=f"{mode.irrep}, mode {mode.number}", xlabel="coordinate", yticks=[])


def _finding_figure(found: Finding) -> Figure:
    """Slices through the change, how sure the calls are, and for an occupancy the counts."""
    figure = Figure(figsize=(10, 6.6 if found.found else 4), dpi=110, layout="constrained")
    figure.suptitle(textwrap.fill(words.headline(found.summary()), 110))
    if found.position is None:
        _draw_slices(
            figure.add_subfigure(figure.add_gridspec()[0]),
            found,
            _drawn(found, "mean"),
            None,
            "density",
            "white",
            {"cmap": "gray"},
        )
        return figure
    rows = figure.add_gridspec(2, height_ratios=[1.3, 1])
    top, bottom = (figure.add_subfigure(rows[i]) for i in range(2))
    change = _drawn(found, "change")
    side, largest = len(change), float(np.abs(change).max())
    size = found.voxel_size * found.side / side
    voxel = [round(each / size) + side // 2 for each in found.position[::-1]]
    style = {"vmin": -largest, "vmax": largest, "cmap": "RdBu_r"}
    _draw_slices(top, found, change, voxel, "change", "0.3", style)
    if isinstance(found, Relaxation):
        left, right = bottom.subplots(1, 2)
        _draw_chances(left, found.present, None, "chance that a particle has the change")
        _draw_chances(right, found.site_chances, found.present, "chance that it is placed rightly")
    else:
        assert isinstance(found, Occupancy)
        left, middle, right = bottom.subplots(1, 3)
        _draw_chances(left, found.occupied, None, "chance that a site is occupied")
        _draw_counts(middle, found)
        _draw_pairs(right, found)
    return figure


def _draw_chances(axes: Axes, chances: Floats | None, weights: Floats | None, label: str) -> None:
    assert chances is not None
    axes.stairs(*np.histogram(chances, 20, (0, 1), weights=weights), fill=True)
    axes.set(xlabel=label, ylabel="number", xlim=(0, 1))


def _draw_counts(axes: Axes, found: Occupancy) -> None:
    assert found.counts is not None
    numbers = np.arange(len(found.counts))
    axes.bar(numbers, found.counts, label="found")
    binomial = scipy.stats.binom.pmf(numbers, numbers[-1], found.occupancy)
    axes.plot(numbers, binomial, "k.", label="independent sites")
    axes.set(xlabel="number bound", ylabel="share of the particles")
    axes.legend(frameon=False, fontsize="small")


def _draw_pairs(axes: Axes, found: Occupancy) -> None:
    for pair in found.pairs or ():
        axes.errorbar(
            pair.distance, pair.correlation, pair.error, fmt="o", color="tab:blue", markersize=4
        )
    axes.axhline(0, color="0.5", linewidth=0.5)
    axes.set(xlabel="distance between two sites (Å)", ylabel="correlation")
