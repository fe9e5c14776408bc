"""`polybasis map`."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from .._arrays import Doubles, Floats, Shape
from .._ball import Ball
from .._ball_statistics import BallStatistics
from .._errors import InputError
from .._group import Group
from .._outputs import Outputs, picture_format
from .._symmetry import Symmetry
from .._work import part_of
from ..maps._mrc import write_draft
from ..maps._streams import warn
from . import aligned, frames, report
from .ensemble import Ensemble
from .inputs import Density, Inputs
from .limits import Limits, choose_limits
from .progress import progress_bar
from .question import Question, read_question
from .region import Region
from .search import broken_parent, search, warn_of_doubt
from .shells import Shells
from .words import as_text, title

_COEFFICIENT_BYTES_IN_MEMORY = 1 << 28


def run(arguments: Namespace, warnings: list[str]) -> None:
    """Finds the symmetry, writes what the flags ask for, and prints the result."""
    question = read_question(arguments)
    sources = [*arguments.files, *(arguments.half_maps or ()), *filter(None, [arguments.mask])]
    with (
        Outputs(sources) as outputs,
        tempfile.SpooledTemporaryFile(_COEFFICIENT_BYTES_IN_MEMORY) as store,
    ):
        _claim(outputs, question.group, arguments)
        inputs = Inputs(arguments)
        first, region = inputs.first, Region(arguments.mask, inputs.first)
        choose_limits(first, first.centre, arguments)  # refuses bad limits before the search

        found = None
        if not arguments.no_search:
            with progress_bar("Searching") as progress:
                found = search(inputs, region, question, arguments, progress)
        group, centre = _pose(found, question, first)
        limits = choose_limits(first, centre, arguments, found.radius if found else 0)
        ensemble = Ensemble(limits.ball(group), store)

        with progress_bar("Analysing") as progress:
            for index, density in enumerate(inputs):
                step = part_of(progress, index, len(inputs))
                ensemble.add(density, region.analyze(density, ensemble.ball, centre, limits, step))

        ranking = _rank(found, question, ensemble, limits, inputs)
        ball = (
            ensemble.ball
            if ranking.trials[0].group == group
            else limits.ball(ranking.trials[0].group)
        )
        result = report.summarize(ranking, ensemble, ball, centre, inputs)
        result |= report.findings(found, first)
        shells = Shells(ball, first.map.voxel_size)
        result["by_resolution"], holds_to = shells.symmetry(ensemble.coeffs_in(ball))
        result["holds_to"] = holds_to if ranking.fits else None
        result["half_maps"] = _half_maps(found, ball, centre, region, inputs, arguments)
        result["aligned"] = _write_aligned(outputs, ranking, centre, first, arguments, found)
        if found:
            warn_of_doubt(found, question)
        if group.order == 1 and not question.group and (arguments.mean or arguments.variance):
            warn(f"--mean and --variance use C1, as {_no_symmetry(found)}.")

        for path, voxels in _maps(ensemble, ball, (first.map.data.shape, centre), arguments):
            with outputs.draft(path) as draft:
                write_draft(draft, path.suffix, voxels, first.map)
        if arguments.plot:
            from .power_figure import power_figure  # matplotlib is slow to import

            figure = power_figure(ensemble, ball, first.map.voxel_size, title(result))
            with outputs.draft(arguments.plot) as draft:
                figure.savefig(draft, format=picture_format(arguments.plot))
    if arguments.json:
        print(json.dumps(result | {"warnings": warnings}, indent=2))
    else:
        print(as_text(result, first, arguments))


def _has_pose(found: Symmetry | None) -> TypeGuard[Symmetry]:
    """The best pose of a group that is not there at all means nothing."""
    return found is not None and (
        found.fits or found.group.order == 1 or (found.score > 0 and found.subgroup.order > 1)
    )


def _pose(found: Symmetry | None, question: Question, first: Density) -> tuple[Group, Doubles]:
    if _has_pose(found):
        return found.group, found.centre
    group = question.group or (found.group if found else None)
    assert group is not None  # --no-search needs a group
    return group, first.centre


def _rank(
    found: Symmetry | None, question: Question, ensemble: Ensemble, limits: Limits, inputs: Inputs
) -> frames.Ranking:
    if found is None:
        return frames.without_search(question, ensemble, limits, inputs.first, inputs.paths)
    if _has_pose(found):
        return frames.beside_named_frames(found, question, ensemble, limits, inputs.paths)
    return frames.best_named_frame(question, ensemble, limits)


def _no_symmetry(found: Symmetry | None) -> str:
    parent = found and broken_parent(found)
    if not parent:
        return "no symmetry was found"
    symbol = parent.group.symbol
    return f"no symmetry is exact (the map nearly has {symbol}: try --group {symbol})"


def _half_maps(
    found: Symmetry | None,
    ball: Ball,
    centre: Doubles,
    region: Region,
    inputs: Inputs,
    arguments: Namespace,
) -> dict[str, Any] | None:
    """Under the group that was found; or if that is C1, under the one that is broken."""
    if not inputs.halves:
        return None
    group, extent = ball.group, found.radius if found else 0
    if group.order == 1 and found and (parent := broken_parent(found)):
        group, centre, extent = parent.group, parent.centre, parent.radius
    limits = choose_limits(inputs.first, centre, arguments, extent)
    ball = ball if group == ball.group else limits.ball(group)
    with progress_bar("Half maps") as progress:
        one, other = (
            region.analyze(half, ball, centre, limits, part_of(progress, index, 2))
            for index, half in enumerate(inputs.halves)
        )
    shared = Shells(ball, inputs.first.map.voxel_size).shared(one, other)
    if shared["share"] is None:
        warn("The half maps share no signal: they may be of different particles or poses.")
    elif arguments.files and not _is_alike(
        region.analyze(inputs.first, ball, centre, limits), one, other, ball
    ):
        warn(f"{inputs.first.path} is unlike its half maps: it may be in another pose.")
    return {"group": group.symbol} | shared


def _is_alike(full: Doubles, one: Doubles, other: Doubles, ball: Ball) -> bool:
    """Above degree 0, a map correlates with its halves at least as well as they do, if filtered."""
    matrix = np.corrcoef(np.array([full, one, other])[:, ball.radial_count(0) :])
    return bool(matrix[0, 1:].min() > 0.3 * matrix[1, 2])


def _write_aligned(
    outputs: Outputs,
    ranking: frames.Ranking,
    centre: Doubles,
    first: Density,
    arguments: Namespace,
    found: Symmetry | None,
) -> dict[str, Any] | None:
    if not arguments.aligned:
        return None
    group = ranking.trials[0].group
    if not ranking.fits or (group.order == 1 and not arguments.group):
        cause = f"{group.name} does not fit" if group.order > 1 else _no_symmetry(found)
        raise InputError(
            f"There is nothing to align the map by: {cause}. Run without --aligned to see why. "
            "--group gives the type, and --aligned-frame the frame to write."
        )
    alignment = aligned.plan(group, centre, first, arguments.aligned_frame)
    with progress_bar(arguments.aligned.name) as progress:
        moved = aligned.aligned_map(alignment, first, arguments, progress)
    with outputs.draft(arguments.aligned) as draft:
        write_draft(draft, arguments.aligned.suffix, moved.data, moved)
    return {"path": str(arguments.aligned)} | alignment.summary(first.map.voxel_size)


def _claim(outputs: Outputs, group: Group | None, arguments: Namespace) -> None:
    for irrep, path in arguments.part:
        if group:
            group.irrep(irrep)
        outputs.claim(Path(path), overwrite=arguments.overwrite)
    for path in filter(None, (arguments.mean, arguments.variance, arguments.aligned)):
        outputs.claim(path, overwrite=arguments.overwrite)
    if arguments.plot:
        picture_format(arguments.plot)
        outputs.claim(arguments.plot, overwrite=True)


def _maps(
    ensemble: Ensemble, ball: Ball, box: tuple[Shape, Doubles], arguments: Namespace
) -> Iterator[tuple[Path, Floats]]:
    """The maps to write, one at a time."""
    parts = [(ball.group.irrep(irrep), Path(path)) for irrep, path in arguments.part]
    if arguments.mean:
        parts.append((ball.group.irrep(0), arguments.mean))
    if parts:
        average = sum(ensemble.coeffs_in(ball)) / len(ensemble)
    for irrep, path in parts:
        with progress_bar(path.name) as progress:
            voxels = ball.synthesize(ball.project(average, irrep), *box, progress=progress)
        if irrep.index == 0:
            voxels += np.mean(ensemble.backgrounds)
        yield path, voxels
    if arguments.variance:
        with progress_bar(arguments.variance.name) as progress:
            statistics, steps = BallStatistics(ball), len(ensemble) + 1
            for index, coeffs in enumerate(ensemble.coeffs_in(ball)):
                statistics.add(coeffs, progress=part_of(progress, index, steps))
            voxels = statistics.variance(*box, progress=part_of(progress, steps - 1, steps))
        yield arguments.variance, voxels
