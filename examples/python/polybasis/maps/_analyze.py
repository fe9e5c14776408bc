"""`analyze`: the search for a map's symmetry, and then its expansion in that symmetry's irreps."""

from __future__ import annotations

import dataclasses
import math
import tempfile
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._errors import InputError
from .._group import Group, GroupLike
from .._library import available_memory
from .._work import Progress, part_of, span_of
from ._mrc import Source
from ._streams import recorded_warnings, warn
from .analysis import findings, halves, ranking
from .analysis.aligned import alignment
from .analysis.ensemble import Ensemble
from .analysis.helix import find_helix
from .analysis.inputs import Inputs
from .analysis.limits import Limits, regrouped
from .analysis.question import read_question
from .analysis.region import Region
from .analysis.search import find, warn_of_doubt
from .reports.words import anisotropy, screw
from .results import Analysis

_COEFFICIENT_BYTES_IN_MEMORY = 1 << 28


def analyze(
    maps: Source | Sequence[Source] = (),
    group: GroupLike | None = None,
    *,
    frame: str | None = None,
    mirrors: bool = False,
    search: bool = True,
    half_maps: Sequence[Source] | None = None,
    mask: Source | None = None,
    centre: ArrayLike | None = None,
    centre_voxel: ArrayLike | None = None,
    radius: float | None = None,
    resolution: float | None = None,
    band_limit: float | None = None,
    degree: int | None = None,
    voxel_size: float | None = None,
    fill_nan: float | None = None,
    volume: bool = False,
    assembly: str | None = None,
    variance: bool = False,
    align: bool | str = False,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Finds the symmetry of a map and what breaks it, as `polybasis map` does.

    `maps` is one map or a list of them, on one grid. Each is a Map, an array [z][y][x], or the path
    of an MRC, PDB or mmCIF file. An array has voxels of `voxel_size`, or else of 1 Å.

    - `group` fixes the type, such as "I". A Group, a name such as "I2", or `frame` fixes the
      orientation too. Without either, `mirrors` lets the search consider groups with mirrors.
    - With `search` false, only the group's named frames are tried, about the given centre or the
      box's.
    - `half_maps` is a pair of maps, which tell asymmetry from noise. `mask` confines the analysis
      to a region.
    - `centre`, in Å, or `centre_voxel` fixes the centre, as (x, y, z).
    - `radius`, in Å, and `degree` limit the expansion. So does `resolution`, in Å, or `band_limit`,
      a fraction of Nyquist.
    - `voxel_size`, `fill_nan` and `volume` are as for read_map(). `assembly` names one of a
      structure file's assemblies.
    - `variance` computes the map that Analysis.variance() returns.
    - `align` computes the motion for Analysis.aligned_map(): to RELION's frame if it is True, or to
      the frame that it names.
    """
    sources: list[Any] = list(maps) if isinstance(maps, list | tuple) else [maps]
    if isinstance(half_maps, bool | str):
        raise InputError(f"half_maps must be a pair of maps, not {half_maps!r}.")
    half_sources = [] if half_maps is None else list(half_maps)
    lengths = {"radius": radius, "resolution": resolution, "band_limit": band_limit}
    refusals = {
        "Give a map, or two half maps.": len(half_sources) not in ((0, 2) if sources else (2,)),
        "align and half_maps are for one map.": len(sources) > 1 and (align or half_sources),
        "Without a search, give a group or a frame.": not (search or group or frame),
        "mirrors is for a search without a group or a frame.": mirrors and (group or frame),
        "Give centre or centre_voxel, not both.": centre is not None and centre_voxel is not None,
        "Give resolution or band_limit, not both.": resolution and band_limit,
    } | {
        f"{name} must be positive, not {value}.": value is not None and not 0 < value < math.inf
        for name, value in (lengths | {"voxel_size": voxel_size}).items()
    }
    if reasons := [reason for reason, applies in refusals.items() if applies]:
        raise InputError(reasons[0])
    is_centred = centre is not None or centre_voxel is not None
    question = read_question(group, frame, mirrors=mirrors, keeps_centre=is_centred)
    cap = int(0.75 * available_memory()) if memory_cap is None else memory_cap
    reading = {"voxel_size": voxel_size, "fill_nan": fill_nan, "volume": volume}
    searched, expanded = (0.1, 0.3) if variance else (0.6, 1)  # shares of the progress
    with (
        recorded_warnings() as warnings,
        tempfile.SpooledTemporaryFile(_COEFFICIENT_BYTES_IN_MEMORY) as store,
    ):
        # 1. Read the first map, and refuse bad limits before the search.
        inputs = Inputs(
            sources, half_sources, mask, centre, centre_voxel, resolution, assembly, reading
        )
        first, region = inputs.first, Region(mask, inputs.first.map)
        limits = Limits(first, radius, resolution, band_limit, degree, threads, cap)
        limits.chosen(first.centre)

        # 2. Search for the group and its placement.
        step = span_of(progress, 0, searched)
        found = find(inputs, region, question, limits, step) if search else None
        symmetry, middle = question.group or (found.group if found else Group("C1")), first.centre
        if found and ranking.has_placement(found):
            symmetry, middle = found.group, found.centre

        # 3. Expand each map in a ball about that centre, and compare the group's named frames.
        ensemble = Ensemble(limits.ball(symmetry, middle, found.radius if found else 0), store)
        for index, density in enumerate(inputs):
            step = part_of(span_of(progress, searched, expanded), index, len(inputs))
            ensemble.add(density, region.analyze(density, ensemble.ball, middle, step))
        trials, fits = ranking.rank(found, question, ensemble, first)
        ball = regrouped(ensemble.ball, trials[0].group)

        # 4. Gather the result.
        fields = findings.of_expansion(ensemble, ball, middle, first.map, trials, fits=fits)
        if inputs.halves:
            fields["half_maps"] = halves.compare(inputs, region, limits, found, ball, middle)
        if found:
            fields |= findings.of_search(found, first.map)
            fields["helix"] = find_helix(ball, fields["_coeffs"], first.map.voxel_size)
        step, shape = span_of(progress, expanded, 1), first.map.data.shape
        result = Analysis(
            **fields,
            _variance=ensemble.variance(ball, shape, middle, step) if variance else None,
            _sources=inputs.paths,
            _title=inputs.title,
            _is_masked=mask is not None,
            _is_atoms=first.rotations is not None,
            _is_given=question.group is not None,
            _sought_mirrors=question.mirrors,
        )
        aligned = alignment(result, None if align is True else align) if align else None
        if found:
            warn_of_doubt(found, question)
        if sentences := " ".join(anisotropy(result.search)):
            warn(sentences)
        if result.helix:
            warn(f"The map looks like a helix, with {screw(result.helix)}.")
    return dataclasses.replace(result, aligned=aligned, warnings=tuple(warnings))
