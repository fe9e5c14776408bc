"""`polybasis map`."""

import json
from argparse import Namespace

from .._group import Group
from .._outputs import Outputs
from ..maps import analyze
from ..maps.reports import files
from .arguments import memory_cap
from .progress import progress_bar

_KEYWORDS = (
    *("group", "frame", "mirrors", "half_maps", "mask", "centre", "centre_voxel", "radius"),
    *("resolution", "band_limit", "degree", "voxel_size", "fill_nan", "volume", "assembly"),
)


def run(arguments: Namespace, warnings: list[Warning | str]) -> None:
    """Claims the output files, analyses the maps, writes the files, and prints the answer."""
    for irrep, _ in arguments.part if arguments.group or arguments.frame else ():
        Group(arguments.group or arguments.frame).irrep(irrep)
    sources = [*arguments.files, *(arguments.half_maps or ()), *filter(None, [arguments.mask])]
    named = {name: getattr(arguments, name) for name in ("mean", "variance", "aligned", "plot")}
    with Outputs(sources) as outputs:
        wanted = files.claim(outputs, named, arguments.part, overwrite=arguments.overwrite)
        with progress_bar("Analysing") as progress:
            result = analyze(
                arguments.files,
                **{name: getattr(arguments, name) for name in _KEYWORDS},
                search=not arguments.no_search,
                variance=bool(arguments.variance),
                align=arguments.aligned_frame or bool(arguments.aligned),
                threads=arguments.threads,
                memory_cap=memory_cap(arguments),
                progress=progress,
            )
        with progress_bar("Writing") as progress:
            result = files.write(result, outputs, wanted, progress)
    summary = result.summary() | {"warnings": list(map(str, warnings))}
    print(json.dumps(summary, indent=2) if arguments.json else result)
