"""The picture of an analysis: slices through the map and its asymmetry, and their power."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._arrays import Doubles
from ..._ball import Ball
from ..._group import Group
from .._sampling import axes_about, sample
from ..analysis.limits import regrouped
from ..results import Analysis
from .words import direction, listed

_MOST_IRREPS = 6
_PIXELS = 256
_FAINTEST = 0.01  # of the map's peak; a finer scale would show rounding as asymmetry
_AXIS_COLOUR = "#e69f00"


def figure(found: Analysis) -> Figure:
    """Slices and power plots, under the broken group if there is one, or else the map's own."""
    shape, size, placed = found._first.data.shape, found.voxel_size, found.broken or found
    whole = found._ball.synthesize(found._coeffs, shape, found.centre_voxel)
    ball, centre = regrouped(found._ball, placed.group), placed.centre_voxel
    coeffs = ball.analyze(whole, centre)
    rest = ball.synthesize(coeffs - ball.project(coeffs, 0), shape, centre)
    largest = np.unravel_index(np.abs(rest if ball.group.order > 1 else whole).argmax(), shape)
    peak = (found.broken.peak_voxel if found.broken else np.array(largest[::-1])) - centre
    axis = next(each for each in (placed.axis, found.axis, np.eye(3)[2]) if each is not None)
    x, y, z = axes_about(axis, peak)

    picture = Figure(figsize=(11, 6.4), dpi=120, layout="constrained")
    place = listed(found._first.origin + (centre + peak) * size, 0)
    title = f"{found._title}, to {found.resolution:.3g} Å. The slices pass through {place} Å (○),"
    title += " and are turned to have that point on the right."
    picture.suptitle(title, parse_math=False)
    panels, reach = picture.subplots(2, 3), ball.radius * size
    grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, _PIXELS)] * 2), axis=-1)
    # One strong feature would leave the rest of the map pale, so the map's scale saturates.
    dark = np.quantile(whole, 0.998)
    top = max(np.abs(rest).max(), _FAINTEST * np.abs(whole).max()) or 1
    shown = [
        ("map", whole, "gray_r", 0, dark),
        (f"breaks {placed.group.symbol}", rest, "RdBu_r", -top, top),
    ]
    views = [
        ("along", 0 * z, np.array([x, z])),
        ("across", z * (z @ peak) * size, np.array([x, y])),
    ]
    for row, (view, middle, plane) in zip(panels, views, strict=True):
        for axes, (name, voxels, colours, low, high) in zip(row, shown, strict=False):
            values = sample(voxels, centre + (middle + grid @ plane) / size)
            image = axes.imshow(values, colours, origin="lower", extent=(-reach, reach) * 2)
            image.set_clim(min(low, high), max(low, high))
            picture.colorbar(image, shrink=0.7)
            axes.set(title=f"{name}, {view} {direction(z)}", xlabel="Å", autoscale_on=False)
            _draw_axes(axes, placed.group, middle, plane, reach)
            axes.plot(*(plane @ peak * size), "o", color="green", fillstyle="none", markersize=16)
    _draw_power(panels[0, 2], panels[1, 2], ball, coeffs, size)
    return picture


def _draw_axes(axes: Axes, group: Group, middle: Doubles, plane: Doubles, radius: float) -> None:
    """An axis that is parallel to the slice is a line, and another a dot where it crosses."""
    normal = np.cross(plane[0], plane[1])
    for axis, order in zip(group.axes, group.axis_orders, strict=True):
        is_parallel = abs(axis @ normal) < 0.1
        point = plane @ axis * (0.9 * radius if is_parallel else middle @ normal / (axis @ normal))
        if is_parallel:
            axes.plot(*np.c_[-point, point], "--", color=_AXIS_COLOUR, linewidth=0.8)
        elif middle.any() or abs(axis @ normal) > 0.99:
            axes.plot(*point, "o", color=_AXIS_COLOUR, markersize=3)
        else:
            continue  # it crosses at the centre, with all the others
        axes.annotate(f" {order}", point, color=_AXIS_COLOUR, fontweight="bold")


def _draw_power(upper: Axes, lower: Axes, ball: Ball, coeffs: Doubles, voxel_size: float) -> None:
    """The shares of the invariant irrep and the strongest others, by radius and by degree."""
    radii = np.linspace(0, ball.radius, max(100, 2 * ball.radial_count(0)))
    by_degree = ball.power(coeffs)[1:]
    total, shares = by_degree.sum(), ball.shares(coeffs)
    by_radius = ball.radial_power(coeffs, radii)[:, 1:].sum(axis=1) / voxel_size
    for irrep in sorted({0, *(1 + np.argsort(-shares[1:])[: _MOST_IRREPS - 1])}):
        label = f"{ball.group.irrep(irrep).name}: {round(100 * shares[irrep], 3):.3g}%"
        upper.plot(radii * voxel_size, by_radius[:, irrep] / total, label=label)
        lower.plot(1 + np.arange(len(by_degree)), by_degree[:, irrep] / total, ".", markersize=3)
    upper.set(xlabel="radius (Å)", ylabel="share of the power per Å")
    lower.set(xlabel="degree", ylabel="share of the power")
    upper.legend(loc="lower center", bbox_to_anchor=(0.4, 1), ncol=3, frameon=False, fontsize=7)
    for axes, top in (upper, by_radius.max() / total), (lower, by_degree.max() / total):
        axes.set(ylim=(top / 1e6, 2 * top), yscale="log")
