"""The files that an analysis is saved in."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ..._files import PathLike
from ..._outputs import Outputs, picture_format
from ..._work import Progress, part_of
from .._mrc import write_draft
from .._streams import warn
from ..results import Analysis
from .words import no_symmetry


def claim(
    outputs: Outputs,
    named: Mapping[str, PathLike | None],
    parts: Iterable[tuple[str, PathLike]],
    *,
    overwrite: bool,
) -> dict[Path, str]:
    """Claims the files, and returns what each is to hold: an irrep, or a keyword of save()."""
    wanted = [(Path(path), what) for what, path in (*parts, *named.items()) if path]
    for path, what in wanted:
        if what == "plot":
            picture_format(path)
        outputs.claim(path, overwrite=overwrite or what == "plot")
    return dict(wanted)


def write(
    found: Analysis, outputs: Outputs, wanted: dict[Path, str], progress: Progress | None = None
) -> Analysis:
    """Writes the claimed files, and returns the result with the path of its aligned map."""
    if found.group.order == 1 and not found._is_given and {"mean", "variance"} & {*wanted.values()}:
        warn(f"--mean and --variance use C1, as {no_symmetry(found)}.")
    for index, (path, what) in enumerate(wanted.items()):
        step = part_of(progress, index, len(wanted))
        with outputs.draft(path) as draft:
            if what == "json":
                draft.write_text(json.dumps(found.summary(), indent=2) + "\n")
            elif what == "plot":
                found.figure().savefig(draft, format=picture_format(path))
            elif what == "aligned":
                moved = found.aligned_map(progress=step)
                write_draft(draft, path.suffix, moved.data, moved)
                written = found.aligned and replace(found.aligned, path=str(path))
                found = replace(found, aligned=written)
            elif what == "variance":
                write_draft(draft, path.suffix, found.variance(), found._first)
            else:
                voxels = found.part(0 if what == "mean" else what, progress=step)
                write_draft(draft, path.suffix, voxels, found._first)
    return found
