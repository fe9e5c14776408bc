"""The picture of where a map's power lies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from .._arrays import Doubles
from .._ball import Ball
from .ensemble import Ensemble

_MOST_IRREPS = 6
_DECADES = 6


def power_figure(ensemble: Ensemble, ball: Ball, voxel_size: float, title: str) -> Figure:
    """Shares by degree and by radius, and below them by both for each of the strongest irreps."""
    radii = np.linspace(0, ball.radius, max(100, 2 * ball.radial_count(0)))
    by_degree = np.zeros(ball.basis._power_shape)
    by_both = np.zeros((len(radii), *by_degree.shape))
    for coeffs in ensemble.coeffs_in(ball):
        by_degree += ball.power(coeffs) / sum(ensemble.powers)
        by_both += ball.radial_power(coeffs, radii) / (sum(ensemble.powers) * voxel_size)
    degrees = np.array([n for n in range(1, len(by_degree)) if ball.radial_count(n)])
    shares = by_degree[degrees].sum(axis=0)
    shown = sorted({0, *(1 + np.argsort(-shares[1:])[: _MOST_IRREPS - 1])})
    by_degree, by_both = by_degree[degrees][:, shown], by_both[:, degrees][..., shown]
    labels = [f"{ball.group.irrep(i).name}: {round(100 * shares[i], 4):.4g}%" for i in shown]

    figure = Figure(figsize=(11, 7), dpi=120, layout="constrained")
    figure.suptitle(title, parse_math=False)
    top, bottom = figure.subfigures(2, 1, squeeze=False)[:, 0]
    left, right = top.subplots(1, 2)
    _curves(left, degrees, by_degree, "o")
    left.set(xlabel="degree", ylabel="share of the power")
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    _curves(right, radii * voxel_size, by_both.sum(axis=1), "-")
    right.set(xlabel="radius (Å)", ylabel="share per Å")
    right.legend(labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _heat_maps(bottom, degrees, radii * voxel_size, by_both, labels)
    return figure


def _curves(axes: Axes, x: Doubles, shares: Doubles, style: str) -> None:
    top = shares.max()
    axes.plot(x, np.ma.masked_less_equal(shares, 0), style, markersize=3)
    axes.set(yscale="log", ylim=(top / 10 ** (_DECADES + 1), 2 * top))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _heat_maps(
    figure: FigureBase, degrees: Doubles, radii: Doubles, shares: Doubles, labels: list[str]
) -> None:
    panels = figure.subplots(1, len(labels), sharex=True, sharey=True, squeeze=False)[0]
    floor = shares.max() / 10**_DECADES
    norm = LogNorm(floor, shares.max())
    for index, (axes, label) in enumerate(zip(panels, labels, strict=True)):
        extent = (degrees[0] - 0.5, degrees[-1] + 0.5, radii[0], radii[-1])
        values = np.maximum(shares[..., index], floor)
        image = axes.imshow(
            values,
            "magma_r",
            norm,
            aspect="auto",
            origin="lower",
            extent=extent,
            interpolation="nearest",
        )
        axes.set(title=label, xlabel="degree")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panels[0].set_ylabel("radius (Å)")
    figure.colorbar(image, ax=panels, label="share per Å", pad=0.015)
