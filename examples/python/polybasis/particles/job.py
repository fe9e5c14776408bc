"""What the commands that fit a change share: their input, their checks and their checkpoint."""

import functools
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
from ..maps._streams import UnconvergedWarning, warn
from . import fit, mean, rivals, volumes
from .box import cropped_source
from .checkpoint import Checkpoint
from .fit import State
from .frame import check_frame, group_for
from .io.particles import ParticlesLike, as_particles
from .passes import Evaluation
from .ranks import Ranks
from .resampling import resampled
from .results import Quality
from .space import Space

MOST_PASSES = 30
_USUAL_SIDE = 64
_BYTES_OF_PYTHON: float = 190 << 20  # with SciPy, pandas and the table's index


def _bytes_of_fit(side: int, n_maps: int, order: int) -> float:
    """The bytes that a fit needs for its maps, the grids of two passes, and a batch's evidence."""
    nodes = 1.4 * side**3 / order + (4 + 4 * (order > 1)) * side**2
    return (200 + 16 * n_maps) * side**3 + 110 * (n_maps + 8) * nodes


class Job:
    """The particles, working box, mask and checkpoint of one fit.

    Making a job checks the input, and reads only a few images. `region` is the user's mask in the
    working box, and `mask` the union of its symmetry copies.
    """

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

        order, count = self.group.order, len(table)
        rest = _BYTES_OF_PYTHON + (0 if given is None else given.nbytes)
        rest += (200 + 12 * n_maps) * count + rivals.bytes_of_evidence(count, order)

        def bytes_for(side: int) -> float:
            return rest + max(_bytes_of_fit(side, n_maps, order), mean.BYTES_A_VOXEL * side**3)

        self.source = cropped_source(
            table, ranks, resolution, bytes_for, min(_USUAL_SIDE, table.side)
        )
        self.source.keep_images(bytes_for(self.source.side))
        self.region = None if given is None else resampled(given, self.source.side)
        self.mask = None if self.region is None else _union(self.region, self.group, ranks.threads)
        self.ball = volumes.soft_ball(self.source.side, self.source.side / 2, 2)
        self.space = Space(self.group, self.source.side, ranks.threads)

    def start(
        self, checkpoint: PathLike | None, settings: tuple[Any, ...], progress: Progress | None
    ) -> None:
        """Checks the frame, and fits identical particles unless the checkpoint has that stage."""
        source, group = self.source, self.group
        self.faults = check_frame(group, self.particles, source.ranks)
        self.checkpoint = Checkpoint(
            None if checkpoint is None else Path(checkpoint),
            source.ranks,
            self.particles._fingerprint,
            (group.name, source.side, source.radius, *settings),
            group.frame.tobytes() + (b"" if self.mask is None else self.mask.tobytes()),
        )
        blank = np.zeros((2, *[source.side] * 3), np.float32)
        stored = self.checkpoint.state("rigid", lambda: fit.rigid_model(source, group, blank))
        self.rigid = stored or fit.aligned(source, group, progress)
        self.checkpoint.keep("rigid", self.rigid)

    def run(
        self, stage: str, first: State, passes: int, progress: Progress | None
    ) -> tuple[State, Evaluation]:
        """Fits one stage, from its state in the checkpoint, or else from the state `first`."""
        state = self.checkpoint.state(stage, lambda: first.model) or first
        keep = functools.partial(self.checkpoint.keep, stage)
        state, found = fit.run(self.source, state, passes, keep, progress)
        if not state.has_converged:
            what = "modes have" if stage == "modes" else "change has"
            warn(f"The {what} not converged in {passes} passes; see --passes.", UnconvergedWarning)
        return state, found

    def common_results(self, state: State, found: Evaluation, quality: Quality) -> dict[str, Any]:
        """The fields that the result of every fit has."""
        return {
            "group": self.group,
            "voxel_size": self.particles.pixel_size,
            "resolution": self.source.resolution,
            "mean": self.source.in_images_box(found.mean * self.ball),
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
    if not (0 < (top := given.max()) < np.inf and given.min() >= -0.05 * top):
        raise InputError("The mask must run from 0 up to a positive number.")
    scaled: Floats = given if top == 1 else given / top  # a copy may take gigabytes
    return scaled


def _union(mask: Floats, group: Group, threads: int) -> Floats:
    """The union of the mask's symmetry copies, since a pose does not tell them apart."""
    inverted = volumes.inverted(mask)
    copies = (
        move_map(mask if sign > 0 else inverted, sign * each, threads=threads)
        for each, sign in zip(group.rotations, np.sign(np.linalg.det(group.rotations)), strict=True)
    )
    union: Floats = np.clip(functools.reduce(np.maximum, copies), 0, 1)
    return union
