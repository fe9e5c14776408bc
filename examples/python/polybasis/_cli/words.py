"""The result of `map` in words, for a reader who knows maps and no group theory."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._symbols import main_order, proper_symbol
from .inputs import ATOMS_ADVICE, Density, box, listed
from .report import Result

_LABEL_WIDTH = 11
_NAMES = {
    "T": "tetrahedral, 12 copies",
    "O": "octahedral, 24 copies",
    "I": "icosahedral, 60 copies",
}
_PLACES = {("I", 5): "vertex", ("I", 3): "face", ("I", 2): "edge"}
_CLOSE = 0.6  # a score; a ring gets ½ for Dn by chance
_WORTH_MENTION = 0.02  # of the power


def _subject(result: Result) -> str:
    files = result["files"]
    return Path(files[0]["path"]).name if len(files) == 1 else f"{len(files)} files"


def title(result: Result) -> str:
    """A heading for the plot."""
    return f"{_subject(result)} in the frame {result['frame']}, to {result['resolution']:.3g} Å"


def as_text(result: Result, first: Density, arguments: Namespace) -> str:
    """The answer, then the tables behind it."""
    has_search = result["verdict"] is not None
    inputs = _subject(result) + (" with half maps" if arguments.half_maps else "")
    if not arguments.files:
        inputs = "the average of " + " and ".join(path.name for path in arguments.half_maps)
    subject = "the maps' average" if len(result["files"]) > 1 else "the map"
    subject = "the masked region" if arguments.mask else subject
    is_map = first.rotations is None
    centre = f"{listed(result['centre'])} Å (voxel {listed(result['centre_voxel'])})"
    lines = _entry("input", f"{inputs}, {box(first.map)}")
    if has_search:
        lines += _entry(
            "symmetry",
            *_symmetry(result, subject, is_given=bool(arguments.group or arguments.frame)),
        )
        if arguments.mirrors:
            lines += _entry("mirrors", *_mirrors(result))
        if not is_map and (result["verdict"] in ("undecided", "round") or _open_mirrors(result)):
            lines += _entry("atoms", ATOMS_ADVICE)
        lines += _entry("broken", *_broken(result, is_map=is_map))
        lines += _entry("rivals", *_rivals(result))
        lines += _entry("centre", *_centre(result, centre, is_map=is_map))
    lines += _entry("ball", f"radius {result['radius']:.4g} Å about {centre}")
    lines += _entry("limits", f"resolution {result['resolution']:.3g} Å, degree {result['degree']}")
    lines += _entry("frame", *_frame(result))
    if rival := result["runner_up"]:
        lines += _entry(
            "runner-up", f"{rival['frame']}, invariant share {rival['invariant_share']:.4f}"
        )
    lines += _entry("half maps", *_half_maps(result))
    lines += _entry("aligned", *_aligned(result))
    if result["half_maps"] or (has_search and result["group"] != "C1"):
        lines += ["", *_by_resolution(result)]
    if not has_search or result["group"] != "C1":
        lines += ["", *_by_irrep(result, explained=has_search)]
    return "\n".join(lines)


def _entry(label: str, *sentences: str) -> list[str]:
    return [f"{'' if i else label:<{_LABEL_WIDTH}}{text}" for i, text in enumerate(sentences)]


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if abs(share) >= 0.1 else f"{round(100 * share, 3) + 0:.2g}%"


def _direction(vector: list[float]) -> str:
    along = int(np.abs(vector).argmax())
    if abs(vector[along]) > 1 - 1e-7:
        return f"{'-' if vector[along] < 0 else ''}{'xyz'[along]}"
    return f"({listed(vector, 3).replace(',', ', ')})"


def _described(symbol: str) -> str:
    proper = proper_symbol(symbol)
    if proper == "C1":
        return "one centre of inversion" if symbol == "Ci" else "one mirror plane"
    if proper != symbol:
        return f"{_described(proper)}, and as many mirror images"
    if symbol in _NAMES:
        return _NAMES[symbol]
    n = main_order(symbol)
    if symbol[0] == "C" or n == 1:
        return f"{max(n, 2)} copies around one axis"
    return f"{2 * n} copies: {n} around an axis, and {n} more upside down"


def _symmetry(result: Result, subject: str, *, is_given: bool) -> Iterator[str]:
    group, verdict, search = result["group"], result["verdict"], result["search"]
    if verdict == "undecided":
        question = "" if group == "C1" else f" whether it is {group}"
        yield f"cannot tell{question}: too little detail stands out of the noise"
    elif verdict == "round":
        yield f"cannot tell: {subject} is round about an axis, and shows no subunits to count"
    elif verdict == "absent":
        yield f"not {group}: {subject} does not have it, in the way that was given"
        yield "Leave out --group, --frame and --centre to find the one that it has."
    elif group == "C1" and is_given:
        yield "C1, as given: no other symmetry was looked for"
    elif group == "C1" and result["broken"]:
        yield f"C1: no symmetry is exact, but {subject} is nearly {result['broken']['group']}"
    elif group == "C1":
        yield f"C1: {subject} has no {'rotational ' if _open_mirrors(result) else ''}symmetry"
    else:
        yield f"{group} ({_described(group)}){', but broken' if verdict == 'broken' else ''}"
        yield from _extent(result)
        if search["noise"] > _WORTH_MENTION:
            yield f"At low resolution, {_percent(search['noise'])} of the power looks like noise."
        if min(search["noise"], search["hidden"]) > _WORTH_MENTION:
            yield f"That noise could hide an asymmetry of up to {_percent(search['hidden'])}."


def _open_mirrors(result: Result) -> str | None:
    """The group with mirrors that the noise leaves open."""
    undecided = (each["group"] for each in result["rivals"] if each["verdict"] == "undecided")
    return next((symbol for symbol in undecided if proper_symbol(symbol) != symbol), None)


def _mirrors(result: Result) -> Iterator[str]:
    if result["fits"] and not result["mirrors"]:
        symbol = _open_mirrors(result)
        yield f"cannot tell: it may be {symbol}, but noise could hide a hand" if symbol else "none"


def _extent(result: Result) -> Iterator[str]:
    holds_to = result["holds_to"]
    compared = [
        row["resolution"] for row in result["by_resolution"] if row["agreement"] is not None
    ]
    if holds_to is None:
        yield "It shows only on average: at no resolution do single copies agree well."
    elif holds_to == compared[-1]:
        yield f"It holds to {holds_to:.3g} Å, which is as far as the map was compared."
    else:
        yield f"It holds to {holds_to:.3g} Å. In finer detail, noise or real differences take over."


def _broken(result: Result, *, is_map: bool) -> Iterator[str]:
    if not (broken := result["broken"]):
        return
    parent, subgroup = broken["group"], broken["subgroup"]
    if subgroup == "C1":
        survivor = "C1: no symmetry survives exactly"
    elif subgroup == proper_symbol(parent):
        survivor = f"{subgroup}: its rotations, but no mirror"
    elif broken["mirror_normal"]:
        survivor = f"Cs, the mirror across {_direction(broken['mirror_normal'])}"
    elif subgroup[0] in "TOI" or broken["axis"] is None:
        survivor = subgroup
    else:
        order = broken["axis_order"]
        place = _PLACES.get((parent[0], order), f"{order}-fold axis")
        place = "axis" if result["verdict"] == "absent" else place
        survivor = f"{subgroup} about the {place} along {_direction(broken['axis'])}"
    if result["verdict"] == "absent":
        if subgroup != "C1":
            yield f"Of {parent}, the map has only {survivor}."
        return
    yield f"{parent}, broken to {survivor}"
    yield (
        f"{_percent(broken['asymmetry'])} of the signal breaks {parent}, most of all near "
        f"{listed(broken['peak'], 0)} Å (voxel {listed(broken['peak_voxel'], 0)})."
    )
    if subgroup == "C1" and is_map and not result["half_maps"]:
        yield "In a masked map, noise can look like this; --half-maps tells the two apart."


def _rivals(result: Result) -> Iterator[str]:
    if rivals := [each for each in result["rivals"] if each["score"] >= _CLOSE]:
        scores = ", ".join(f"{each['group']} scores {each['score']:.3f}" for each in rivals)
        yield f"{scores} (1 is no asymmetry beyond the noise)"


def _centre(result: Result, centre: str, *, is_map: bool) -> Iterator[str]:
    if not result["fits"] or result["group"] == "C1":
        return
    offset = np.array(result["centre_offset_voxel"])
    distance = round(float(np.linalg.norm(offset)), 2)
    if not is_map:
        yield f"{listed(result['centre'])} Å"
    elif distance == 0:
        yield f"{centre}, the centre of the box"
    else:
        yield centre
        yield (
            f"This is not the centre of the box: it is {distance:g} voxel{'s' * (distance != 1)} "
            f"from voxel {listed(result['centre_voxel'] - offset)}."
        )


def _frame(result: Result) -> Iterator[str]:
    aliases = f" (also {', '.join(result['aliases'])})" if result["aliases"] else ""
    is_refuted = not result["fits"] and result["verdict"] in (None, "absent")
    yield f"{result['frame']}{aliases}{', which does not fit' if is_refuted else ''}"
    if result["frame"].endswith(":custom") and result["fits"]:
        yield f"This orientation has no name. {_orientation(result)}"
        if result["verdict"] and not result["aligned"]:
            known = "has a name" if result["mirrors"] else "RELION and cryoSPARC know"
            yield f"--aligned OUT.mrc writes the map in one that {known}."


def _orientation(result: Result) -> str:
    if result["axis"]:
        return f"The main axis is along {_direction(result['axis'])}."
    return f"The mirror lies across {_direction(result['mirror_normal'])}."


def _half_maps(result: Result) -> Iterator[str]:
    if not (halves := result["half_maps"]):
        return
    if halves["asymmetry"] is None:
        yield "They share no signal."
    elif halves["group"] != "C1":
        amount = f"{_percent(max(halves['asymmetry'], 0))} ± {_percent(halves['asymmetry_error'])}"
        is_real = halves["asymmetry"] > 4 * halves["asymmetry_error"]
        yield f"Of what both halves share, {amount} breaks {halves['group']}."
        yield "So that asymmetry is not noise." if is_real else "That is no more than chance."


def _aligned(result: Result) -> Iterator[str]:
    if not (aligned := result["aligned"]):
        return
    aliases = f" (also {', '.join(aligned['aliases'])})" if aligned["aliases"] else ""
    angle = np.degrees(np.arccos(np.clip((np.trace(aligned["rotation"]) - 1) / 2, -1, 1)))
    yield f"{aligned['path']} is centred, and in the frame {aligned['frame']}{aliases}"
    yield f"Within the box, its centre was shifted by {listed(aligned['shift_voxel'])} voxels."
    yield f"It was rotated about that centre by {angle:.2f}°, with the matrix"
    yield from (" ".join(f"{x: .6f}" for x in row) for row in aligned["rotation"])


def _by_resolution(result: Result) -> Iterator[str]:
    columns, rows = {}, result["by_resolution"]
    if result["group"] != "C1":
        columns["symmetric share"] = [row["invariant_share"] for row in rows]
        columns["copies agree"] = [row["agreement"] for row in rows]
    if halves := result["half_maps"]:
        rows = halves["by_resolution"]
        columns["half-map FSC"] = [row["fsc"] for row in rows]
    if halves and halves["group"] != "C1":
        columns["shared asymmetry"] = [row["asymmetry"] for row in rows]
    yield "to (Å)     " + "  ".join(columns)
    for i, row in enumerate(rows):
        cells = ("-" if values[i] is None else f"{values[i]:.3f}" for values in columns.values())
        padded = (cell.ljust(len(name)) for cell, name in zip(cells, columns, strict=True))
        yield f"{row['resolution']:<{_LABEL_WIDTH}.3g}{'  '.join(padded).rstrip()}"


def _by_irrep(result: Result, *, explained: bool) -> Iterator[str]:
    shared = (result["half_maps"] or {}).get("share")
    if explained:
        trivial = next(iter(result["share"]))
        yield f"Below, {trivial} is the symmetric part. Each other irrep is a way to break it."
    second_column = ", and of what the halves share" if shared else ""
    yield f"irrep      share of the power above degree 0{second_column}"
    for name, share in result["share"].items():
        yield f"{name:<{_LABEL_WIDTH}}{share:.6f}" + (f"  {shared[name]: .6f}" if shared else "")
