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
from .fit import aligned
from .inference import infer
from .models.gaussian import Gaussian
from .modes import merged
from .passes import Model, inferences
from .placed import Placed
from .space import IrrepSpace
from .validation import paired_modes

HIGHEST_ORDER = 60
_HIGHEST_SOUGHT = 24
_LOCKED = 14  # Rayleigh's statistic, which angles that are not locked pass once in a million runs


def orders_for(inner: str | int) -> range:
    """Those to try, from "auto", a number, or a name such as "C12"."""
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
        """The nearest such multiples."""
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
    """Of the order that is most significant, or of a divisor of that which is real too."""
    side, threads = source.side, source.ranks.threads
    invariants = IrrepSpace(about(axis, site_order).irrep(0), side, threads)
    fit, state = aligned(source, invariants, span_of(progress, 0, 0.2))
    # No order within the ball is then taken for another.
    cyclic = about(axis, math.floor(math.pi * side / 2) + 2 * orders[-1] + 1)
    spaces = [
        IrrepSpace(cyclic.irrep(f"E{order}"), side, threads)
        for order in orders
        if 2 * order < math.pi * side - 12
    ]
    if not spaces:
        return None
    prior = Gaussian(spaces, fit.metric, fit.ball * _revolved(change, axis))
    one, other = (prior.random([1] * len(spaces), half) for half in (0, 1))
    state = replace(state, changes=(one, other))
    state, found = fit.run(prior, state, passes, lambda _: None, span_of(progress, 0.2, 0.9))
    pairings = paired_modes(fit, prior, state, found, span_of(progress, 0.9, 0.95))
    real = {n: p.significance[0] for n, p in zip(orders, pairings, strict=False) if p.is_real[0]}
    if not real:
        return None
    order = min(n for n in real if max(real, key=real.__getitem__) % n == 0)
    index = orders.index(order)

    alone = Gaussian([spaces[index]], fit.metric, prior.support)
    name, states = spaces[index].irrep.name, np.zeros(len(source.particles), complex)
    rows = merged(prior, state, found, pairings, None)[index].maps[0]
    for half, change_of_half in enumerate(state.changes):
        # Each half's own mode, turned to the phase of the merged one.
        own = np.array(alone.maps(change_of_half))
        phase = complex(np.vdot(rows[0], own[0]), np.vdot(rows[0], own[1]))
        turned = {name: change_of_half[name] * phase / abs(phase)}
        with source.ranks.together():
            model = Model.of(fit.mean(state, half), alone, turned)
            for seen, each in inferences(source, model, state.imaging, half, None, infer):
                states[seen.batch.rows] = each.explanation.posterior.mean @ [1, 1j]
    source.ranks.add_up(states)

    # Locked lobes have only so many phases, which are equally spaced.
    count = site_order // math.gcd(order, site_order)
    weights = np.abs(states) ** 2 * found.imaging.weights
    total = weights @ np.exp(1j * count * np.angle(states))
    is_locked = bool(count > 1 and abs(total) ** 2 > _LOCKED * (weights @ np.abs(states) ** 2))
    first = np.angle(total) / count if is_locked else 0
    lobes = (
        np.float32(np.sqrt(2) * np.cos(first)) * rows[0]
        + np.float32(np.sqrt(2) * np.sin(first)) * rows[1]
    )
    return Lobes(order, lobes, np.angle(states * np.exp(-1j * first)) / order, is_locked)
