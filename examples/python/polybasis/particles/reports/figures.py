"""The pictures of the commands on particles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from ..._errors import InputError
from ..results import FSC_THRESHOLD, Reconstruction, Result, Variability

_MOST_HISTOGRAMS = 5
_COLOURS = {True: "tab:blue", False: "0.75"}


def figure(found: Result) -> Figure:
    """That of any result."""
    if isinstance(found, Reconstruction):
        return _fsc_figure(found)
    assert isinstance(found, Variability)
    return _variability_figure(found)


def _fsc_figure(found: Reconstruction) -> Figure:
    """The half maps' FSC against the frequency."""
    if found.fsc is None:
        raise InputError("The picture is of the half maps' FSC, so it needs half_maps=True.")
    figure = Figure(figsize=(6, 4), dpi=120, layout="constrained")
    axes = figure.subplots()
    axes.plot(np.arange(len(found.fsc)) / (len(found.mean) * found.voxel_size), found.fsc)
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
    _draw_slices(middle, found)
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


def _draw_slices(figure: SubFigure, found: Variability) -> None:
    """Through the strongest variance, with the outline of the mean."""
    side, highest = len(found.variance), float(found.variance.max())
    peak = np.unravel_index(found.variance.argmax(), [side] * 3) if highest else [side // 2] * 3
    places = (np.arange(side) - side // 2) * found.voxel_size
    all_axes = figure.subplots(1, 3)
    for axis, axes in enumerate(all_axes):
        variance, mean = (each.take(peak[axis], axis) for each in (found.variance, found.mean))
        mesh = axes.pcolormesh(places, places, variance, vmin=0, vmax=highest or 1, cmap="magma")
        if mean.min() < (level := 0.25 * found.mean.max()) < mean.max():
            axes.contour(places, places, mean, [level], colors="white", linewidths=0.5)
        down, across = (name for name in "zyx" if name != "zyx"[axis])
        title = f"{'zyx'[axis]} = {places[peak[axis]]:.0f} Å"
        axes.set(title=title, xlabel=f"{across} (Å)", ylabel=f"{down} (Å)", aspect="equal")
    figure.colorbar(mesh, ax=all_axes, label="variance; the mean is outlined")


def _draw_histograms(figure: SubFigure, found: Variability) -> None:
    """A mode's rows have one law, so they are counted together."""
    shown = sorted(found.modes, key=lambda mode: (not mode.reproducible, -mode.variance))
    shown = shown[:_MOST_HISTOGRAMS]
    columns = [[found.labels.index(label) for label in mode.labels] for mode in shown]
    for mode, chosen, axes in zip(
        shown, columns, figure.subplots(1, len(shown), squeeze=False)[0], strict=True
    ):
        counts, edges = np.histogram(
            found.coordinates[found.quality.outlier_chances < 0.5][:, chosen], 41
        )
        axes.stairs(counts, edges, fill=True, color=_COLOURS[mode.reproducible])
        axes.set(title=f"{mode.irrep}, mode {mode.number}", xlabel="coordinate", yticks=[])
