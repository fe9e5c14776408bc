"""The modes by which the particles differ, each of one irrep."""

import functools
import hashlib
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import __version__
from .._arrays import Floats, as_array
from .._errors import InputError
from .._files import PathLike, replacing
from .._group import Group, GroupLike, Irrep, IrrepLike
from .._symmetry import move_map
from .._work import Progress, part_of
from ..maps._streams import warn
from . import _posterior, volumes
from . import checkpoint as _checkpoint
from . import mean as _mean
from ._reconstruct import in_images_box
from ._verdict import judge
from .box import cropped_source
from .fit import Fit, State
from .frame import check_frame, group_for
from .io.particles import Particles, ParticlesLike, as_particles
from .io.star import PIECE_ROWS
from .ranks import Ranks
from .source import Source
from .space import IrrepSpace, Vectors

MOST_PASSES = 30
_MOST_MAPS = 1000
_USUAL_SIDE = 64


@dataclass(frozen=True, eq=False)
class Mode:
    """A particle has Σ z[row]·maps[row] of it, where each z has the variance 1."""

    irrep: str
    number: int  # within the irrep, from 1
    variance: float  # summed over the voxels of the images' box
    reproducible: bool
    agreement: float  # the cosine between the halves' estimates
    significance: float  # of each half's mode in the other's images, in standard errors
    maps: Floats = field(repr=False)  # (rows, z, y, x), in the working box

    @property
    def plain_irrep(self) -> str:
        """The irrep as files and columns have it, with a p for each prime."""
        return self.irrep.replace("'", "p")

    @property
    def labels(self) -> list[str]:
        """The STAR file's columns of its coordinates."""
        return [f"pb{self.plain_irrep}Mode{self.number}Row{row}" for row in range(len(self.maps))]


@dataclass(frozen=True, eq=False)
class Variability:
    """The mean and the variance have the images' box. Lengths are in Å."""

    group: Group
    voxel_size: float
    mode_voxel_size: float
    resolution: float  # to which the images were used
    passes: int
    converged: bool
    modes: tuple[Mode, ...]
    mean: Floats = field(repr=False)
    variance: Floats = field(repr=False)  # of the reproducible modes
    _particles: Particles = field(repr=False)
    _store: IO[bytes] = field(repr=False)

    @property
    def labels(self) -> list[str]:
        """The columns of the coordinates: each mode's rows in turn, and last the contrast."""
        return [*(label for mode in self.modes for label in mode.labels), "pbContrast"]

    @property
    def coordinates(self) -> Floats:
        """Each particle's posterior means (particles, labels), mapped from a temporary file."""
        return np.memmap(
            self._store, np.float32, "r", shape=(len(self._particles), len(self.labels))
        )

    def _coordinate_pieces(self) -> Iterator[Floats]:
        self._store.seek(0)
        while data := self._store.read(4 * len(self.labels) * PIECE_ROWS):
            yield np.frombuffer(data, np.float32).reshape(-1, len(self.labels))

    def write_star(self, path: PathLike) -> None:
        """Writes the particles with their coordinates, whole or not at all."""
        rows = (row.tolist() for piece in self._coordinate_pieces() for row in piece)
        with replacing(path) as draft, open(draft, "w", -1, "utf-8", "surrogateescape") as file:
            file.writelines(self._particles._star_text(self.labels, rows))


def variability(
    particles: ParticlesLike,
    group: GroupLike,
    *,
    resolution: float | None = None,
    modes: int | None = None,
    irreps: Iterable[IrrepLike] | None = None,
    mask: ArrayLike | None = None,
    passes: int = MOST_PASSES,
    checkpoint: PathLike | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
    comm: Any = None,
) -> Variability:
    """The covariance of particles whose poses are known only up to the group.

    Each of the `irreps` gets `modes` modes, by default as many as its dimension. They lie within
    `mask`, a cube of the images' extent, and its symmetry copies. The fit stops when it has
    converged, or after `passes`. It keeps its state in the file `checkpoint`, and goes on from
    there. `group` and `comm` are as for reconstruct().
    """
    ranks = Ranks(comm, threads, memory_cap)
    with ranks.together():
        table = as_particles(particles)
    symmetry = group_for(group, table)
    table._check_halves()
    counts = _mode_counts(symmetry, irreps, modes, passes)
    n_maps = sum(irrep.dim * count for irrep, count in counts.items())

    def bytes_for(side: int) -> float:
        work = max(_posterior.bytes_needed(side, n_maps), _mean.BYTES_A_VOXEL * side**3)
        return work + 28 * table.side**3

    source = cropped_source(table, ranks, resolution, bytes_for, min(_USUAL_SIDE, table.side))
    region = None if mask is None else _symmetric_mask(mask, symmetry, source)
    spaces = [IrrepSpace(irrep, source.side, ranks.threads) for irrep in counts]
    spaces = [space for space in spaces if len(space) >= 2 * counts[space.irrep]]
    if not spaces:
        raise InputError("At this resolution the irreps have too few functions for so many modes.")
    check_frame(symmetry, table, ranks)

    fit = Fit(source, symmetry, spaces, region)
    step = functools.partial(part_of, progress, n_steps=passes + 3)
    path = None if checkpoint is None or ranks.rank > 0 else Path(checkpoint)
    state = _iterate(fit, [counts[space.irrep] for space in spaces], passes, path, step)
    if not state.has_converged():
        warn(f"The modes have not converged in {passes} passes; see --passes.")
    return _result(fit, state, step(passes + 1), step(passes + 2))


def _mode_counts(
    group: Group, irreps: Iterable[IrrepLike] | None, modes: int | None, passes: int
) -> dict[Irrep, int]:
    listed = [irreps] if isinstance(irreps, str) else irreps
    chosen = group.irreps if listed is None else {group.irrep(each) for each in listed}
    if not chosen or passes < 1 or (modes is not None and modes < 1):
        raise InputError("There must be at least one irrep, one mode and one pass.")
    counts = {irrep: modes or irrep.dim for irrep in group.irreps if irrep in chosen}
    if (n_maps := sum(irrep.dim * count for irrep, count in counts.items())) > _MOST_MAPS:
        raise InputError(f"These modes have {n_maps} maps, and the most is {_MOST_MAPS}.")
    return counts


def _symmetric_mask(mask: ArrayLike, group: Group, source: Source) -> Floats:
    """The union of the mask's copies, since a pose does not tell them apart."""
    given = as_array(mask, "mask", np.float32)
    if given.ndim != 3 or len(set(given.shape)) != 1:
        raise InputError(f"The mask must be a cube, not of the shape {given.shape}.")
    if not (np.isfinite(given).all() and given.max() > 0 and given.min() >= -0.05 * given.max()):
        raise InputError("The mask must run from 0 up to a positive number.")
    small = volumes.resampled(given / given.max(), source.side)
    inverted = np.roll(np.flip(small), 1 - source.side % 2, axis=(0, 1, 2))  # about voxel side // 2
    copies = (
        move_map(small if sign > 0 else inverted, sign * each, threads=source.ranks.threads)
        for each, sign in zip(group.rotations, np.sign(np.linalg.det(group.rotations)), strict=True)
    )
    union: Floats = np.clip(functools.reduce(np.maximum, copies), 0, 1)
    return union


def _iterate(fit: Fit, counts: Sequence[int], passes: int, path: Path | None, step: Any) -> State:
    source, ranks = fit.source, fit.source.ranks
    irreps = [space.irrep.index for space in fit.spaces]
    settings = __version__, fit.group.name, source.side, source.radius, irreps, counts
    arrays = fit.group.frame.tobytes() + (b"" if fit.mask is None else fit.mask.tobytes())
    key = hashlib.sha256(
        repr((source.particles._fingerprint, settings)).encode() + arrays
    ).hexdigest()
    with ranks.together():
        stored = _checkpoint.load(path, key, len(counts)) if path else None
    state = ranks.of_first(stored) or fit.start(counts, step(0))
    while True:
        with ranks.together():
            if path:
                _checkpoint.save(path, key, state)
        # The first rank's state stands for all, whose rounding could differ.
        state = ranks.of_first(state)
        if state.has_converged() or len(state.history) >= passes:
            return state
        fit.advance(state, step(len(state.history) + 1))


def _result(
    fit: Fit, state: State, judging: Progress | None, placing: Progress | None
) -> Variability:
    source, table = fit.source, fit.source.particles
    verdicts = judge(fit, state, judging)
    vectors = [verdict.modes for verdict in verdicts]
    store = _coordinates(fit, state, vectors, placing)
    maps, modes = iter(fit.maps(vectors)), []
    variance = np.zeros([table.side] * 3, np.float32)
    for space, verdict in zip(fit.spaces, verdicts, strict=True):
        for index, is_real in enumerate(verdict.reproducible):
            rows = np.stack(list(islice(maps, space.dim)))
            for row in rows if is_real else ():
                variance += np.square(in_images_box(row, source))
            total = float(np.square(rows, dtype=float).sum()) * source.density_scale
            figures = float(verdict.agreement[index]), float(verdict.significance[index])
            scaled = rows * np.float32(source.density_scale)
            modes.append(Mode(space.irrep.name, index + 1, total, is_real, *figures, scaled))
    extent = table.side * table.pixel_size
    result = Variability(
        group=fit.group,
        voxel_size=table.pixel_size,
        mode_voxel_size=extent / source.side,
        resolution=extent / source.radius,
        passes=len(state.history),
        converged=state.has_converged(),
        modes=tuple(modes),
        mean=in_images_box(state.mean_map, source),
        variance=variance,
        _particles=table,
        _store=store,
    )
    weakref.finalize(result, store.close)
    return result


def _coordinates(
    fit: Fit, state: State, modes: Sequence[Vectors], progress: Progress | None
) -> IO[bytes]:
    """A temporary file of all particles' coordinates and contrasts, in the table's order."""
    source, ranks = fit.source, fit.source.ranks
    model = fit.model((state.means[0] + state.means[1]) / 2, modes, state.noise)
    store, done = tempfile.TemporaryFile(), 0  # noqa: SIM115
    batches = source.record_batches(None, model.batch_size)
    while shared := list(islice(batches, ranks.size)):
        rows = b""
        with ranks.together():
            if ranks.rank < len(shared):
                found = model.posterior(source.load(shared[ranks.rank]))
                rows = np.c_[found.coordinates, found.contrasts].astype(np.float32).tobytes()
                del found
        store.writelines(ranks.each(rows))
        done += sum(map(len, shared))
        if progress:
            progress(done / len(source.particles))
    store.flush()
    return store
