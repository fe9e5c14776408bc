"""The answers of the commands on particles in words, from their JSON objects."""

import math
import statistics
import textwrap
from collections.abc import Iterator

from .summaries import Summary

_LABEL_WIDTH, _WIDTH = 11, 100
_KINDS = {
    "extra": "have extra density",
    "missing": "lack density",
    "moved": "have displaced density",
}
_FALSE_ALARM = 0.01  # the chance that any class of pairs is wrongly called coupled


def text(summary: Summary) -> str:
    """What is printed without --json."""
    if "modes" in summary:
        lines = [*_input(summary), *_quality(summary), *_modes(summary)]
    elif "found" in summary:
        opening = textwrap.fill(headline(summary), _WIDTH)
        lines = [opening, "", *_input(summary), *_quality(summary), *_finding(summary)]
    else:
        lines = [*_input(summary), *(_fsc(summary) if summary["fsc"] else ())]
    return "\n".join(lines)


def _line(label: str, words: str) -> str:
    start, indent = f"{label:<{_LABEL_WIDTH - 1}} ", " " * _LABEL_WIDTH
    return textwrap.fill(words, _WIDTH, initial_indent=start, subsequent_indent=indent)


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{100 * share:.2g}%"


def _place(summary: Summary, article: str = "a") -> str:
    """Where a mode or a change is, in words, from its position and the order of its axis."""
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
        f"{outliers['count']} {'image is' if outliers['count'] == 1 else 'images are'} marked and "
        "left out. About "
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
    if summary["advice"]:
        yield _line("advice", summary["advice"])
    yield "\nirrep  mode  variance   halves agree  significance  reproducible"
    for mode in modes:
        yield (
            f"{mode['irrep']:<7}{mode['number']:<6}{mode['variance']:<11.3g}"
            f"{mode['agreement']:<14.2f}{mode['significance']:<14.1f}"
            f"{'yes' if mode['reproducible'] else 'no'}"
        )


def _fsc_line(summary: Summary) -> str:
    reached = summary["fsc_resolution"]
    return f"FSC        {f'above 0.143 to {reached:.3g} Å' if reached else 'never above 0.143'}"


def _fsc(summary: Summary) -> Iterator[str]:
    yield _fsc_line(summary)
    yield "\nto (Å)     FSC of the half maps, without a mask"
    yield from (f"{row['resolution']:<11.3g}{row['fsc']:.3f}" for row in summary["fsc"])


def _with_error(share: float, error: float) -> str:
    digits = 0 if error >= 0.0095 else 1
    return f"{share:.{digits}%} ± {max(error, 0.001):.{digits}%}"


def headline(summary: Summary) -> str:
    """The finding of `relax` or `occupancy`, in a sentence or two."""
    if summary["found"]:
        return _relaxation_headline(summary) if "share" in summary else _occupancy_headline(summary)
    if summary["faults"]:
        return "Nothing can be found, since the images, their poses or the group are at fault."
    if summary["advice"]:
        return f"No change of this kind was found. {summary['advice']}"
    limit = summary["detection_limit"]
    where = "at one site of each particle" if "share" in summary else "at half of the sites"
    return (
        f"No change was found. One {where} would have been seen if it had about {_percent(limit)} "
        f"of the mean's signal, which is {_percent(limit * summary['order'])} of one subunit's."
    )


def _relaxation_headline(summary: Summary) -> str:
    share = _with_error(summary["share"], summary["share_error"])
    place = (
        _place(summary, "one") if summary["axis_order"] > 1 else f"at one site, {_place(summary)}"
    )
    words = f"{share} of the particles {_KINDS[summary['kind']]} {place}."
    if inner := summary["inner"]:
        turn = (
            "keep their places on the particle"
            if inner["locked"]
            else "are not seen to keep their places on the particle"
        )
        words += f" It has {inner['order']} lobes about that axis, which {turn}."
    return words


def _coupled(pairs: list[Summary]) -> list[Summary]:
    """The pairs whose correlation is significant, with Bonferroni's correction."""
    least = statistics.NormalDist().inv_cdf(1 - _FALSE_ALARM / (2 * max(len(pairs), 1)))
    return [pair for pair in pairs if abs(pair["correlation"]) > least * pair["error"]]


def _occupancy_headline(summary: Summary) -> str:
    share = _with_error(summary["occupancy"], summary["occupancy_error"])
    if summary["sites"] == 1:
        return f"{share} of the particles {_KINDS[summary['kind']]} that keeps their symmetry."
    words = (
        f"{share} of the {summary['sites']} sites {_KINDS[summary['kind']]}, {_place(summary)}. "
    )
    if coupled := _coupled(summary["pairs"]):
        pair = max(coupled, key=lambda each: abs(each["correlation"]))
        return words + (
            f"Sites {pair['distance']:.0f} Å apart are occupied together "
            f"{'more' if pair['correlation'] > 0 else 'less'} often than by chance, with a "
            f"correlation of {pair['correlation']:.2f} ± {max(pair['error'], 0.01):.2f}."
        )
    bound = max(abs(pair["correlation"]) + 2 * pair["error"] for pair in summary["pairs"])
    return words + f"No two sites are seen to be coupled: any correlation is within ±{bound:.2f}."


def _finding(summary: Summary) -> Iterator[str]:
    if not summary["found"]:
        return
    kept = "no symmetry" if summary["subgroup"] == "C1" else summary["subgroup"]
    yield _line(
        "change",
        f"It keeps {kept}, so it has {summary['sites']} sites. The maps have it at "
        f"{_point(summary)}. Its signal is {_percent(summary['signal_share'])} of the mean's.",
    )
    if summary["advice"]:
        yield _line("advice", summary["advice"])
    if "share" in summary:
        accuracy = summary["expected_accuracy"]
        yield f"calls      About {accuracy:.0%} of the particles that have it are placed rightly."
        yield _fsc_line(summary)
        return
    common = (f"{n}: {share:.0%}" for n, share in enumerate(summary["counts"]) if share >= 0.005)
    yield _line("bound", ", ".join(common))
    if summary["pairs"]:
        yield "\napart (Å)  correlation"
    for pair in summary["pairs"]:
        mark = "  coupled" * (pair in _coupled(summary["pairs"]))
        error = max(pair["error"], 0.01)
        yield f"{pair['distance']:<10.0f}{pair['correlation']: .2f} ± {error:.2f}{mark}"
