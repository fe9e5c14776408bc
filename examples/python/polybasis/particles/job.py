"""What the commands that fit a change share: their input, their checks and their checkpoint."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, as_array
from .._errors import InputError
from .._files import PathLike
from .._group import Group, GroupLike
from .._symmetry import move_map
from .._work import Progress
from ..maps._streams import warn
from . import forward, mean, volumes
from .box import cropped_source
from .checkpoint import Checkpoint
from .fit import Evaluation, Fit, State, aligned
from .frame import check_frame, group_for
from .io.particles import ParticlesLike, as_particles
from .models import Prior
from .ranks import Ranks
from .results import Quality
from .space import IrrepSpace

MOST_PASSES = 30
MOST_MAPS = 1000
_USUAL_SIDE = 64


class Job:
    """Making one refuses what can be refused, and reads only a few images."""

    def __init__(
        self,
        particles: ParticlesLike,
        group: GroupLike,
        ranks: Ranks,
        n_maps: int,
        resolution: float | None,
        mask: ArrayLike | None,
    ) -> None:
        given = None if mask is None else _checked_mask(mask)
        with ranks.together():
            self.particles = table = as_particles(particles)
        self.group = group_for(group, table)
        table._check_single_images()
        table._check_halves()

        def bytes_for(side: int) -> float:
            work = max(forward.bytes_needed(side, n_maps), mean.BYTES_A_VOXEL * side**3)
            return work + 28 * table.side**3 + (200 + 8 * n_maps) * len(table)

        self.source = cropped_source(
            table, ranks, resolution, bytes_for, min(_USUAL_SIDE, table.side)
        )
        self.source.keep_images(bytes_for(self.source.side))
        self.region = None if given is None else volumes.resampled(given, self.source.side)
        self.mask = None if self.region is None else _union(self.region, self.group, ranks.threads)

    def start(
        self, checkpoint: PathLike | None, settings: tuple[Any, ...], progress: Progress | None
    ) -> None:
        """Fits rigid particles, unless a checkpoint of these settings has more than that."""
        source, group = self.source, self.group
        check_frame(group, self.particles, source.ranks)
        self.checkpoint = Checkpoint(
            None if checkpoint is None else Path(checkpoint),
            source.ranks,
            self.particles._fingerprint,
            (group.name, source.side, source.radius, *settings),
            group.frame.tobytes() + (b"" if self.mask is None else self.mask.tobytes()),
        )
        invariants = IrrepSpace(group.irrep(0), source.side, source.ranks.threads)
        if self.checkpoint.metric:
            self.fit = Fit(source, invariants, self.checkpoint.metric)
        else:
            self.fit, self.rigid = aligned(source, invariants, progress)
        self.support = self.fit.ball if self.mask is None else self.fit.ball * self.mask

    def run(
        self,
        stage: str,
        prior: Prior,
        first: Callable[[], State],
        passes: int,
        progress: Progress | None,
    ) -> tuple[State, Evaluation]:
        """Goes on from the checkpoint's state of this stage, or else from the `first`."""
        state = self.checkpoint.states.get(stage) or self.source.ranks.of_first(first())
        keep = functools.partial(self.checkpoint.keep, self.fit.metric, stage)
        state, found = self.fit.run(prior, state, passes, keep, progress)
        if not state.has_converged:
            what = "modes have" if stage == "modes" else "change has"
            warn(f"The {what} not converged in {passes} passes; see --passes.")
        return state, found

    def common_results(self, state: State, quality: Quality) -> dict[str, Any]:
        """The fields that the result of every fit has."""
        return {
            "group": self.group,
            "voxel_size": self.particles.pixel_size,
            "resolution": self.source.resolution,
            "mean": self.source.in_images_box(self.fit.mean(state) * self.fit.ball),
            "count": len(self.particles),
            "passes": state.passes,
            "converged": state.has_converged,
            "log_likelihoods": state.history,
            "quality": quality,
            "_particles": self.particles,
        }


def _checked_mask(mask: ArrayLike) -> Floats:
    given = as_array(mask, "mask", np.float32)
    if given.ndim != 3 or len(set(given.shape)) != 1:
        raise InputError(f"The mask must be a cube, not of the shape {given.shape}.")
    if not (np.isfinite(given).all() and given.max() > 0 and given.min() >= -0.05 * given.max()):
        raise InputError("The mask must run from 0 up to a positive number.")
    scaled: Floats = given / given.max()
    return scaled


def _union(mask: Floats, group: Group, threads: int) -> Floats:
    """Of the mask's copies, since a pose does not tell them apart."""
    inverted = volumes.inverted(mask)
    copies = (
        move_map(mask if sign > 0 else inverted, sign * each, threads=threads)
        for each, sign in zip(group.rotations, np.sign(np.linalg.det(group.rotations)), strict=True)
    )
    union: Floats = np.clip(functools.reduce(np.maximum, copies), 0, 1)
    return union
