"""What a result adds to the user's table."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from ..._errors import InputError
from ..._files import PathLike
from ..io.particles import Particles
from ..io.star import PIECE_ROWS
from ..io.writer import Piece
from ..results import Finding, Fitted, Occupancy, Relaxation, Variability

_LINES_A_PIECE = 50_000


def write(found: Fitted, path: PathLike, *, on_lobes: bool = False) -> None:
    """Writes a result's STAR file. With `on_lobes`, its poses line up an inner symmetry's lobes."""
    if isinstance(found, Finding) and not found.found:
        raise InputError("Nothing was found, so there is no table to write.")
    particles = found._particles
    if not isinstance(particles, Particles):
        particles = Particles._from_recipe(particles)
    particles._write_star(path, _pieces(found, on_lobes))


def _pieces(found: Fitted, on_lobes: bool) -> Iterator[Piece]:
    """The new columns and turns for the table, a few rows at a time and in order."""
    # An occupancy has a line for each site, and a piece's text is in memory at once.
    lines = found.sites or 1 if isinstance(found, Occupancy) else 1
    step = min(max(_LINES_A_PIECE // lines, 1), PIECE_ROWS)
    for start in range(0, found.count, step):
        rows = slice(start, start + step)
        outlier = found.quality.outlier_chances[rows]
        if isinstance(found, Variability):
            columns = dict(zip(found.labels, found.coordinates[rows].T, strict=True))
            yield Piece(len(outlier), columns | {"pbOutlier": outlier})
        elif isinstance(found, Relaxation):
            yield _of_relaxation(found, rows, on_lobes)
        else:
            assert isinstance(found, Occupancy)
            yield _of_occupancy(found, rows)


def _of_relaxation(found: Relaxation, rows: slice, on_lobes: bool) -> Piece:
    assert found.turns is not None
    assert found.present is not None
    assert found.site_chances is not None
    turns, present = found.turns[rows], found.present[rows]
    columns = {
        "rlnClassNumber": np.where(present > 0.5, 1, 2),
        "rlnMaxValueProbDistribution": found.site_chances[rows],
        "pbPresent": present,
        "pbOutlier": found.quality.outlier_chances[rows],
    }
    if found.inner and on_lobes:
        vectors = np.outer(found.inner.angles[rows], found.inner.axis)
        turns = turns @ Rotation.from_rotvec(vectors, degrees=True).as_matrix()
    elif found.inner:
        columns["pbInnerAngle"] = found.inner.angles[rows]
    return Piece(len(present), columns, turns[:, None])


def _of_occupancy(found: Occupancy, rows: slice) -> Piece:
    assert found.occupied is not None
    chances = found.occupied[rows]
    columns = {
        "rlnClassNumber": np.where(chances > 0.5, 1, 2),
        "pbOccupied": chances,
        "pbSite": np.broadcast_to(np.arange(chances.shape[1]), chances.shape),
        "pbOutlier": found.quality.outlier_chances[rows],
    }
    return Piece(len(chances), columns, found.turns, found.position if found.recentre else None)
