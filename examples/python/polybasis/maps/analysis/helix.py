"""Tests whether a density is a helix, by correlating it with screwed copies of itself.

The density is sampled on cylinders about an axis, and its average over the angle is removed. One
FFT then gives the correlation for every twist and rise. The thresholds are calibrated by
tests/bench/helices.py.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Doubles, Floats
from ..._ball import Ball
from .._sampling import axes_about, sample
from ..results import Helix
from .limits import on_own_grid, regrouped

_DEGREE = 80  # which makes a cube of 52³
_ANGLES, _TWISTS, _RISES_A_VOXEL = 96, 360, 12
_LEAST_CORRELATION = 0.6
_REFINED = 0.35, 0.9  # between these correlations, a better axis may change the answer
_LEAST_TURN = np.pi / 6  # the least twist over the whole length, which a straight rod lacks
# A ring of slanted staves is a short piece of a helix. So the correlation must dip between the
# steps, or else a strand must be some radii long.
_DIP, _LEAST_STRAND = 0.9, 5


class _Screws(NamedTuple):
    score: float  # the least correlation at 1, 2 and 3 steps of the best long screw
    best: tuple[int, int]  # that screw's place in the table
    table: Doubles  # the correlation (rise, twist), up to half the density's length
    radius: float  # the mean radius of the density, without its average over the angle
    centre: Doubles
    axes: Doubles  # rows x, y and z, with z along the helix


def find_helix(ball: Ball, coeffs: Doubles, voxel_size: float) -> Helix | None:
    """The screw with the least rise, if the density is six or more of its steps long."""
    coarse = regrouped(ball, ball.group, _DEGREE)
    voxels = on_own_grid(coarse, ball.convert(coeffs, coarse))
    voxels /= voxels.flat[np.abs(voxels).argmax()] or 1  # whatever its scale and contrast
    found = max((_screws(voxels, *line) for line in _lines(voxels)), key=lambda each: each.score)
    for step in (1, 0.5) if _REFINED[0] < found.score < _REFINED[1] else ():
        for move in step * np.r_[found.axes[:2], -found.axes[:2]]:
            shifted = _screws(voxels, found.centre + move, found.axes[2])
            tilted = _screws(voxels, found.centre, found.axes[2] + 3 * move / len(voxels))
            found = max(found, shifted, tilted, key=lambda each: each.score)
    if found.score < _LEAST_CORRELATION:
        return None
    row, twist = _least_screw(found)
    rise, steps = row / _RISES_A_VOXEL, 2 * len(found.table) / row
    is_stepped = found.table[row // 2].max() < _DIP * found.score
    is_long = steps * np.hypot(twist, rise / found.radius) > _LEAST_STRAND
    if steps * abs(twist) < _LEAST_TURN or not (is_stepped or is_long):
        return None
    rise *= voxel_size / coarse.band_limit
    return Helix(float(np.degrees(twist)), rise, found.axes[2], found.score)


def _lines(voxels: Floats) -> list[tuple[Doubles, Doubles]]:
    """Candidate axes as (point, direction): the best cylinder's, and the three of inertia."""
    points = np.argwhere(voxels >= min(0.4 * voxels.max(), np.quantile(voxels, 0.995)))[:, ::-1]
    centroid = points.mean(axis=0)
    points = points[:: len(points) // 1500 + 1] - centroid
    directions = np.random.default_rng(0).normal(size=(3, 1500))
    directions /= np.linalg.norm(directions, axis=0)
    # On a cylinder about c, the squared distance from a parallel line through 0 is 2 c·x + const.
    squares = (points**2).sum(axis=1)[:, None] - (points @ directions) ** 2
    design = np.c_[2 * points, np.ones(len(points))]
    fits = np.linalg.pinv(design) @ squares
    best = ((squares - design @ fits) ** 2).sum(axis=0).argmin()
    inertia = np.linalg.eigh(points.T @ points)[1].T
    return [(centroid + fits[:3, best], directions[:, best]), *((centroid, a) for a in inertia)]


def _least_screw(found: _Screws) -> tuple[int, float]:
    """The row and twist, in radians, of the peak with the least rise, or else of `best`."""
    table, rises = found.table, np.arange(len(found.table))[:, None] / _RISES_A_VOXEL
    beside = np.maximum(np.roll(table, 1, axis=1), np.roll(table, -1, axis=1))
    is_crest = table > np.maximum(beside, 0.85 * found.score)
    period = 2 * np.pi / max(is_crest[0].sum(), 1)  # of the rotations that keep the density
    twists = (np.arange(_TWISTS) * 2 * np.pi / _TWISTS + period / 2) % period - period / 2
    around = [np.roll(np.maximum(table, beside), shift, axis=0) for shift in (-1, 1)]
    # A step of under two voxels is not resolved, so a peak there is made by noise.
    is_resolved = (np.hypot(found.radius * twists, rises) > 2) & (rises > 0.2)
    is_peak = is_crest & is_resolved & (table >= np.maximum(*around))
    is_peak[found.best] = True
    row, column = np.argwhere(is_peak)[0]
    return int(row), float(twists[column])


def _screws(voxels: Floats, centre: Doubles, axis: Doubles) -> _Screws:
    """Correlates the density with its screwed copies about one axis, where the two overlap."""
    axes, side = axes_about(axis, np.eye(3)[np.abs(axis).argmin()]), len(voxels)
    radii, angles = np.arange(1, side / 2)[:, None], np.arange(_ANGLES) * 2 * np.pi / _ANGLES
    middles = centre + (np.arange(side) - side // 2)[:, None] * axes[2]
    ring = np.c_[np.cos(angles), np.sin(angles)] @ axes[:2]
    values = sample(voxels, middles[:, None] + radii[..., None, None] * ring)  # (radius, z, angle)
    power = (np.maximum(values, 0) ** 2).mean(axis=2) * radii
    is_dense = power >= 0.2 * power.max()
    first, last = np.flatnonzero(is_dense.any(axis=0))[[0, -1]]
    window = np.hypot(radii, np.linalg.norm(middles - side // 2, axis=1)) < side / 2 - 2
    window = (window & is_dense.any(axis=1)[:, None])[:, first : last + 1]
    values = values[:, first : last + 1]
    orders = np.fft.rfft(values) * (window * np.sqrt(radii))[..., None]
    orders[..., 0] = 0
    # About an axis that is off centre, even a round tube has an angular order 1. That is the same
    # at all heights, so its mean over z is removed.
    orders[..., 1] -= window * (orders[..., 1].sum(axis=1) / window.sum(axis=1).clip(1))[:, None]
    energy = (np.abs(orders) ** 2).sum(axis=2) + 1e-30

    rises, frequencies = np.arange(window.shape[1] * _RISES_A_VOXEL // 2), np.fft.fftfreq(2 * side)
    waves = np.exp(2j * np.pi * np.outer(rises / _RISES_A_VOXEL, frequencies)) / (2 * side)
    spectrum = (np.abs(np.fft.fft(orders, 2 * side, axis=1)) ** 2).sum(axis=0)
    products = np.fft.irfft(waves @ spectrum, _TWISTS) * _TWISTS / 2
    overlap = (np.fft.fft(energy, 2 * side) * np.fft.fft(window, 2 * side).conj()).sum(axis=0)
    norms = np.sqrt(np.abs((waves @ overlap).real * (waves @ overlap.conj()).real))
    table = products / np.maximum(norms, 0.1 * energy.sum())[:, None]
    rises, twists = rises[len(rises) // 6 : (len(rises) + 2) // 3], np.arange(_TWISTS)
    scores = np.min([table[k * rises[:, None], k * twists % _TWISTS] for k in (1, 2, 3)], axis=0)
    row, twist = divmod(int(scores.argmax()), _TWISTS)
    radius = float((radii * energy).sum() / energy.sum())
    return _Screws(float(scores.max()), (rises[row], twist), table, radius, centre, axes)
