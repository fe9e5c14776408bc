"""A second symmetry about a change's axis, as of a 12-fold portal on a 5-fold vertex.

With the change at one place in all particles, its n lobes are still turned by an unknown angle α.
They are then a mode of the order n about the axis, with the state z = √2·(cos nα, sin nα). A cyclic
group of high order has one irrep for each order, so Gaussian modes find n, and test it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from .._arrays import Doubles, Floats
from .._errors import InputError
from .._group import Group
from .._work import Progress, span_of
from . import fit
from .modes import merged
from .placed import Placed
from .space import ModeSpace, Space
from .validation import paired_modes

HIGHEST_ORDER = 60
_HIGHEST_SOUGHT = 24
# Lobes are locked above this value of Rayleigh's statistic. Uniform angles pass it once in a
# million runs.
_LOCKED = 14


def orders_for(inner: str | int) -> range:
    """The orders to try, from "auto", a number, or a name such as "C12"."""
    text = str(inner).strip().lower()
    if text == "auto":
        return range(2, _HIGHEST_SOUGHT + 1)
    number = text.removeprefix("c")
    if not (number.isdecimal() and 2 <= int(number) <= HIGHEST_ORDER):
        raise InputError(
            f"The inner symmetry must be auto, or C2 to C{HIGHEST_ORDER}, not {inner}."
        )
    return range(int(number), int(number) + 1)


@dataclass(frozen=True)
class Lobes:
    """The part of a change that has the order n."""

    order: int
    map: Floats
    angles: Doubles  # by which each particle's lobes are turned from the map's, in radians
    is_locked: bool  # whether those are multiples of the turn that keeps the site

    def locked_angles(self, site_order: int) -> Doubles:
        """For each particle, the multiple of 2π/site_order that best matches its lobes' angle."""
        turns = 2 * np.pi * np.arange(site_order) / site_order
        nearest: Doubles = turns[np.cos(self.order * (self.angles[:, None] - turns)).argmax(axis=1)]
        return nearest


def about(axis: Doubles, order: int) -> Group:
    """The cyclic group about an axis."""
    return Group(f"C{order}").turned(Rotation.align_vectors([axis], [[0, 0, 1]])[0].as_matrix())


def _revolved(change: Floats, axis: Doubles) -> Floats:
    """A soft support around the change, which is the same at all angles about the axis."""
    points = np.indices(change.shape)[::-1].reshape(3, -1).T - len(change) // 2
    heights = points @ axis
    places = np.c_[heights, np.linalg.norm(points - heights[:, None] * axis, axis=1)]
    inside = places[np.abs(change).ravel() > 0.2 * np.abs(change).max()]
    distances = KDTree(inside).query(places)[0].reshape(change.shape)
    support: Floats = np.square(
        np.cos(np.pi / 2 * np.clip((distances - 1) / 3, 0, 1)), dtype=np.float32
    )
    return support


def find_lobes(
    source: Placed,
    change: Floats,
    axis: Doubles,
    site_order: int,
    orders: range,
    passes: int,
    progress: Progress | None,
) -> Lobes | None:
    """The lobes of the most significant order, or of its least divisor that is real too.

    It returns None if no order gives a real mode.
    """
    side = source.side
    # The cyclic group is so large that no angular order in the ball aliases onto one that is tried.
    # Its order is a multiple of the site's, so that it contains the site's symmetry.
    least = math.floor(math.pi * side / 2) + 2 * orders[-1] + 1
    cyclic = about(axis, site_order * math.ceil(least / site_order))
    tried = {cyclic.irrep(f"E{n}").index: n for n in orders if 2 * n < math.pi * side - 12}
    space = ModeSpace(Space(cyclic, side, source.ranks.threads), dict.fromkeys(tried, 1))
    if not space.irreps:
        return None
    numbers, support = [tried[each.irrep.index] for each in space.irreps], _revolved(change, axis)
    state = fit.aligned(source, about(axis, site_order), span_of(progress, 0, 0.2))
    with source.ranks.together():
        state = replace(state, model=state.model.with_modes(cyclic, space.all_counts, support))
    state, found = fit.run(source, state, passes, lambda _: None, span_of(progress, 0.2, 0.9))
    pairings = paired_modes(source, space, state, found, span_of(progress, 0.9, 1))
    real = {n: p.significance[0] for n, p in zip(numbers, pairings, strict=True) if p.is_real[0]}
    if not real:
        return None
    order = min(n for n in real if max(real, key=real.__getitem__) % n == 0)
    index = numbers.index(order)
    estimates = merged(space, found, pairings, support, only_real=True)
    rows = estimates[list(real).index(order)].maps[0]
    states = found.states[:, space.columns[index]] @ [1, 1j]
    for half, own in enumerate(found.changes):
        # Each half's z is for its own mode, which is turned from the merged one by this phase.
        phase = complex(np.vdot(rows[0], own[0]), np.vdot(rows[1], own[0]))
        states[found.halves == half] *= phase / abs(phase)

    # Locked lobes can have only `count` phases nα, which are equally spaced.
    count = site_order // math.gcd(order, site_order)
    weights = np.abs(states) ** 2 * found.weights
    total = weights @ np.exp(1j * count * np.angle(states))
    is_locked = bool(count > 1 and abs(total) ** 2 > _LOCKED * (weights @ np.abs(states) ** 2))
    first = np.angle(total) / count if is_locked else 0
    lobes = (
        np.float32(np.sqrt(2) * np.cos(first)) * rows[0]
        + np.float32(np.sqrt(2) * np.sin(first)) * rows[1]
    )
    return Lobes(order, lobes, np.angle(states * np.exp(-1j * first)) / order, is_locked)
