"""One change that a particle has once, or lacks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from .._arrays import Doubles
from .._files import PathLike
from .._group import Group, GroupLike, as_group
from .._work import Progress, span_of
from ..maps._streams import warn
from . import discrete
from ._reconstruct import solved
from .inner import Lobes, about, find_lobes, orders_for
from .io.particles import ParticlesLike
from .job import MOST_PASSES, Job
from .placed import Placed
from .ranks import Ranks
from .results import Inner, Relaxation


def relax(
    particles: ParticlesLike,
    group: GroupLike,
    *,
    resolution: float | None = None,
    mask: ArrayLike | None = None,
    subgroup: str | None = None,
    near: ArrayLike | None = None,
    inner: str | int | None = None,
    passes: int = MOST_PASSES,
    checkpoint: PathLike | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
    comm: Any = None,
) -> Relaxation:
    """Finds a change that a particle has at one site at most, as `polybasis relax` does.

    Examples are a portal and a missing subunit. The result has a map of the change, and its site in
    each particle.

    These hints are optional. The change lies within `mask`, a cube that covers the images' box. It
    keeps a `subgroup` of a type such as "C5". It is `near` a point (x, y, z), in Å from the box's
    centre. `inner` is a second symmetry about its axis, such as "C12", or "auto" to find one. The
    other arguments are as for variability().
    """
    named = as_group(group)
    discrete.check_hints(named, subgroup, near, passes)
    orders = None if inner is None else orders_for(inner)
    job = Job(particles, group, Ranks(comm, threads, memory_cap), named.order, resolution, mask)
    end = 0.95 if orders is None else 0.6
    change, fields = discrete.find(
        "relax", job, subgroup, near, passes, checkpoint, span_of(progress, 0, end)
    )
    if change is None:
        return Relaxation(**fields)

    sites, source = change.sites, job.source
    share, share_error = (len(sites) * change.figures()[0]).tolist()
    # A particle's site is chosen by its own half's change alone, so that the halves stay
    # independent. That change overrates the chance that the choice is right, and the other half's
    # underrates it, so the two are pooled.
    own, both = change.own.states, change.own.states + change.found.states + 1e-30
    chosen = own.argmax(axis=1)
    site_chances = both[np.arange(len(own)), chosen] / both.sum(axis=1)
    present = np.minimum(change.found.states.sum(axis=1), 1)
    turns = sites.turns[chosen]
    kept = (own.sum(axis=1) > 0.5) & (fields["quality"].outlier_chances < 0.5)
    symmetry = Group.from_matrices(job.group.rotations[sites.subgroup])
    if orders is not None:
        axis, site_order = _axis(symmetry, change.position)
        placed, part = Placed(source, turns, kept), span_of(progress, end, 0.95)
        lobes = find_lobes(placed, change.map, axis, site_order, orders, passes, part)
        if lobes is None:
            warn(
                f"No inner symmetry shows at {source.resolution:.3g} Å. A finer --resolution may "
                "show one."
            )
        else:
            fields["change"] = source.in_images_box(change.map + lobes.map)
            turns, fields["inner"] = _with_lobes(turns, lobes, axis, site_order)
            symmetry = (
                about(axis, math.gcd(lobes.order, site_order)) if lobes.is_locked else symmetry
            )
    return Relaxation(
        **fields,
        **_maps(Placed(source, turns, kept), symmetry, span_of(progress, 0.95, 1)),
        share=share,
        share_error=share_error,
        expected_accuracy=float(np.average(site_chances, weights=present)),
        turns=turns,
        present=present,
        site_chances=site_chances,
    )


def _axis(subgroup: Group, position: Doubles) -> tuple[Doubles, int]:
    """The subgroup's axis that is nearest to the change, or else the line to it, and its order."""
    direction = position / np.linalg.norm(position) if position.any() else np.array([0, 0, 1.0])
    if not len(subgroup.axes):
        return direction, 1
    cosines = subgroup.axes @ direction
    nearest = np.argmax(np.abs(cosines) + 1e-3 * subgroup.axis_orders)
    return subgroup.axes[nearest] * (1 if cosines[nearest] >= 0 else -1), int(
        subgroup.axis_orders[nearest]
    )


def _with_lobes(
    turns: Doubles, lobes: Lobes, axis: Doubles, site_order: int
) -> tuple[Doubles, Inner]:
    """Adds to each particle's turn the part of its lobes' angle that is locked to the site."""
    taken = lobes.locked_angles(site_order) * lobes.is_locked
    left = np.angle(np.exp(1j * lobes.order * (lobes.angles - taken))) / lobes.order
    x, y, z = axis.tolist()
    inner = Inner(lobes.order, lobes.is_locked, (x, y, z), np.degrees(left))
    return turns @ Rotation.from_rotvec(np.outer(taken, axis)).as_matrix(), inner


def _maps(placed: Placed, symmetry: Group, progress: Progress | None) -> dict[str, Any]:
    """The map, half maps and FSC of the particles that have the change, with it lined up."""
    whole, half_maps, fsc = solved(placed, symmetry, progress, half_maps=True)
    return {"map": whole, "half_maps": half_maps, "fsc": fsc}
