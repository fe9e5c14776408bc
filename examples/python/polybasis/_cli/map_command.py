"""`polybasis map`."""

import contextlib
import itertools
import json
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from .._arrays import Floats
from .._ball import Ball
from .._ball_statistics import BallStatistics
from .._group import Group
from .._work import Progress, part_of
from ..maps._mrc import write_draft
from . import report
from .ensemble import Ensemble
from .inputs import Density, read_densities
from .limits import choose_limits
from .outputs import Outputs, picture_format
from .verdict import candidates, judge

_COEFFICIENT_BYTES_IN_MEMORY = 1 << 28


def run(arguments: Namespace, warnings: list[str]) -> None:
    """Analyses the files, writes what the flags ask for, and prints the result."""
    groups = candidates(arguments)
    with (
        Outputs(arguments.files) as outputs,
        tempfile.SpooledTemporaryFile(_COEFFICIENT_BYTES_IN_MEMORY) as store,
    ):
        _claim(outputs, groups[0], arguments)
        densities = read_densities(arguments)
        first = next(densities)
        limits = choose_limits(first, arguments)
        ensemble = Ensemble(limits.ball(groups[0]), store)
        with _progress_bar("Analysing") as progress:
            for index, density in enumerate(itertools.chain([first], densities)):
                ensemble.add(density, part_of(progress, index, len(arguments.files)))

        verdict = judge(groups, ensemble, limits, first, arguments)
        ball = limits.ball(verdict.trials[0].group)
        result = report.summarize(verdict, ensemble, ball, first, arguments.files)
        for path, voxels in _maps(ensemble, ball, first, arguments):
            with outputs.draft(path) as draft:
                write_draft(draft, path.suffix, voxels, first.map)
        if arguments.plot:
            from .power_figure import power_figure  # matplotlib is slow to import

            figure = power_figure(ensemble, ball, first.map.voxel_size, report.title(result))
            with outputs.draft(arguments.plot) as draft:
                figure.savefig(draft, format=picture_format(arguments.plot))
    if arguments.json:
        print(json.dumps(result | {"warnings": warnings}, indent=2))
    else:
        print(report.as_text(result, first))


def _claim(outputs: Outputs, group: Group, arguments: Namespace) -> None:
    for irrep, path in arguments.part:
        group.irrep(irrep)
        outputs.claim(Path(path), overwrite=arguments.overwrite)
    for path in filter(None, (arguments.mean, arguments.variance)):
        outputs.claim(path, overwrite=arguments.overwrite)
    if arguments.plot:
        picture_format(arguments.plot)
        outputs.claim(arguments.plot, overwrite=True)


def _maps(
    ensemble: Ensemble, ball: Ball, first: Density, arguments: Namespace
) -> Iterator[tuple[Path, Floats]]:
    """The maps to write, one at a time."""
    box = (first.map.data.shape, first.centre)
    parts = [(ball.group.irrep(irrep), Path(path)) for irrep, path in arguments.part]
    if arguments.mean:
        parts.append((ball.group.irrep(0), arguments.mean))
    if parts:
        average = sum(ensemble.coeffs_in(ball)) / len(ensemble)
    for irrep, path in parts:
        with _progress_bar(path.name) as progress:
            voxels = ball.synthesize(ball.project(average, irrep), *box, progress=progress)
        if irrep.index == 0:
            voxels += np.mean(ensemble.backgrounds)
        yield path, voxels
    if arguments.variance:
        with _progress_bar(arguments.variance.name) as progress:
            statistics, steps = BallStatistics(ball), len(ensemble) + 1
            for index, coeffs in enumerate(ensemble.coeffs_in(ball)):
                statistics.add(coeffs, progress=part_of(progress, index, steps))
            voxels = statistics.variance(*box, progress=part_of(progress, steps - 1, steps))
        yield arguments.variance, voxels


@contextlib.contextmanager
def _progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work takes over a second."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(desc=label, total=1000, bar_format=layout, disable=None, delay=1, leave=False) as bar:
        yield lambda fraction: bar.update(int(1000 * fraction) - bar.n)
