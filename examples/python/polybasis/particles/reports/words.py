"""The answers of the commands on particles in words, from their JSON objects."""

import math
import textwrap
from collections.abc import Iterator

from .summaries import Summary

_LABEL_WIDTH, _WIDTH = 11, 100


def text(summary: Summary) -> str:
    """What is printed without --json."""
    if "modes" in summary:
        lines = [*_input(summary), *_quality(summary), *_modes(summary)]
    else:
        lines = [*_input(summary), *(_fsc(summary) if summary["fsc"] else ())]
    return "\n".join(lines)


def _line(label: str, words: str) -> str:
    start, indent = f"{label:<{_LABEL_WIDTH - 1}} ", " " * _LABEL_WIDTH
    return textwrap.fill(words, _WIDTH, initial_indent=start, subsequent_indent=indent)


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{100 * share:.2g}%"


def _place(summary: Summary, article: str = "a") -> str:
    """Of an object with a position and the order of its axis."""
    distance, order = math.hypot(*summary["position"]), summary["axis_order"]
    axis = f"on {article} {order}-fold axis, " if order > 1 else ""
    return f"{axis}{distance:.0f} Å from the centre"


def _point(summary: Summary) -> str:
    return ",".join(str(round(each)) for each in summary["position"]) + " Å"


def _input(summary: Summary) -> Iterator[str]:
    also = f" (also {', '.join(summary['aliases'])})" if summary["aliases"] else ""
    yield (
        f"input      {summary['particles']} images of {summary['box']} × {summary['box']} pixels "
        f"of {summary['voxel_size']:g} Å, used to {summary['resolution']:.3g} Å"
    )
    yield f"frame      {summary['frame']}{also}"
    if "files" in summary:
        yield f"written    {', '.join(summary['files'])}"


def _quality(summary: Summary) -> Iterator[str]:
    poses, outliers = summary["poses"], summary["outliers"]
    yield f"passes     {summary['passes']}{'' if summary['converged'] else ', without converging'}"
    yield _line(
        "poses",
        f"One image gives its pose to {poses['angle_precision']:.1f}° and "
        f"{poses['shift_precision']:.1f} Å. The table's poses seem to be off by "
        f"{poses['angle_error']:.1f}° and {poses['shift_error']:.1f} Å, which is allowed for.",
    )
    yield _line(
        "outliers",
        f"{outliers['count']} images are marked and left out. About "
        f"{outliers['unposed_share']:.0%} of all show no particle at their pose, and "
        f"{outliers['contaminated_share']:.0%} have ice or the like.",
    )
    yield from (_line("fault", each) for each in summary["faults"])


def _symmetry_kept(group: str, mode: Summary) -> str:
    always, at_peak = mode["subgroup"], mode["subgroup_at_peak"]
    if always == group:
        return f"It keeps all of {group}."
    words = "It keeps no symmetry" if always == "C1" else f"It keeps {always}"
    if at_peak != always:
        words += f" in general, and {at_peak} in a particle that changes most at that place"
    return words + "."


def _modes(summary: Summary) -> Iterator[str]:
    modes = summary["modes"]
    real = sorted((mode for mode in modes if mode["reproducible"]), key=lambda mode: -mode["share"])
    if real:
        yield f"modes      {len(real)} of {len(modes)} are reproducible, and make up variance.mrc"
    elif summary["faults"]:
        yield "modes      None is called reproducible, since such a fault makes modes by itself."
    else:
        yield "modes      None is reproducible: any differences are too weak for these images."
    for mode in real:
        yield _line(
            f"{mode['irrep']} {mode['number']}",
            f"Its variance is {_percent(mode['share'])} of the mean's signal, and is largest "
            f"{_place(mode)}, at {_point(mode)}. {_symmetry_kept(summary['group'], mode)}",
        )
    yield "\nirrep  mode  variance   halves agree  significance  reproducible"
    for mode in modes:
        yield (
            f"{mode['irrep']:<7}{mode['number']:<6}{mode['variance']:<11.3g}"
            f"{mode['agreement']:<14.2f}{mode['significance']:<14.1f}"
            f"{'yes' if mode['reproducible'] else 'no'}"
        )


def _fsc(summary: Summary) -> Iterator[str]:
    reached = summary["fsc_resolution"]
    yield f"FSC        {f'above 0.143 to {reached:.3g} Å' if reached else 'never above 0.143'}"
    yield "\nto (Å)     FSC of the half maps, without a mask"
    yield from (f"{row['resolution']:<11.3g}{row['fsc']:.3f}" for row in summary["fsc"])
