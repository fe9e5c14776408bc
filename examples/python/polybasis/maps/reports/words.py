"""An analysis in words, for a reader who knows maps and no group theory."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._abi import Verdict
from ..._arrays import Doubles
from ..._symbols import main_order, proper_symbol
from .._mrc import Map
from ..results import CONFIDENCE_ERRORS, MOSTLY_EMPTY, WEDGE, Analysis, Helix, Search, Shared, Shell

ATOMS_ADVICE = (
    "Atoms are blurred by a voxel, and hydrogen is left out. For a small molecule, give "
    "--voxel-size 0.25."
)
_LABEL_WIDTH = 11
_NAMES = {
    "T": "tetrahedral, 12 copies",
    "O": "octahedral, 24 copies",
    "I": "icosahedral, 60 copies",
}
_PLACES = {("I", 5): "vertex", ("I", 3): "face", ("I", 2): "edge"}
_ONLY_ROTATIONS = "The map looks like a helix, of which the rest here sees only the point group."
_CLOSE = 0.6  # rivals are listed from this score on; a ring gets ½ for Dn by chance
_WORTH_MENTION = 0.02  # of the power
_SMALL_BOUND, _LEAST_BOUND = 0.05, 0.001
_LEAST_ANISOTROPY = 0.005  # is mentioned, since this much asymmetry would break a group


def text(result: Analysis) -> str:
    """The answer, then the tables behind it."""
    centre = f"{listed(result.centre)} Å (voxel {listed(result.centre_voxel)})"
    second, has_group = result.frames[1:2], result.group.order > 1
    entries = {
        "input": [f"{result._title}, {box(result._first)}"],
        **(_of_search(result, centre) if result.search else {}),
        "ball": [f"radius {result.radius:.4g} Å about {centre}"],
        "limits": [f"resolution {result.resolution:.3g} Å, degree {result.degree}"],
        "frame": _frame(result),
        "runner-up": [f"{f.frame}, invariant share {f.invariant_share:.4f}" for f in second],
        "half maps": _half_maps(result),
        "aligned": _aligned(result),
    }
    lines = [
        f"{'' if index else label:<{_LABEL_WIDTH}}{sentence}"
        for label, sentences in entries.items()
        for index, sentence in enumerate(sentences)
    ]
    if result.half_maps or (result.search and has_group):
        lines += ["", *_by_resolution(result)]
    if has_group or not result.search:
        lines += ["", *_by_irrep(result)]
    return "\n".join(lines)


def _of_search(result: Analysis, centre: str) -> dict[str, Iterable[str]]:
    mirrors = _open_mirrors(result)
    is_open = mirrors or result.verdict in (Verdict.UNDECIDED, Verdict.ROUND)
    hand = f"cannot tell: it may be {mirrors}, but noise could hide a hand" if mirrors else "none"
    rivals = [each for each in result.rivals or () if each.score >= _CLOSE]
    scores = ", ".join(f"{each.group.symbol} scores {each.score:.3f}" for each in rivals)
    return {
        "symmetry": _symmetry(result),
        "helix": [screw(result.helix), _ONLY_ROTATIONS] if result.helix else [],
        "anisotropy": anisotropy(result.search),
        "mirrors": [hand] if result._sought_mirrors and result.fits and not result.mirrors else [],
        "atoms": [ATOMS_ADVICE] if result._is_atoms and is_open else [],
        "broken": _broken(result),
        "rivals": [f"{scores} (1 is no asymmetry beyond the noise)"] if rivals else [],
        "centre": _centre(result, centre),
    }


def listed(point: ArrayLike, decimals: int = 2) -> str:
    """A point as the flags take it."""
    return ",".join(f"{round(x, decimals) + 0:g}" for x in np.asarray(point, float).tolist())


def box(volume: Map) -> str:
    """A map's size and voxel size, in words."""
    return f"{' × '.join(map(str, volume.data.shape[::-1]))} voxels of {volume.voxel_size:.5g} Å"


def screw(helix: Helix) -> str:
    """A helix's twist, rise and axis, in words."""
    return f"twist {helix.twist:.0f}° and rise {helix.rise:.3g} Å, along {direction(helix.axis)}"


def anisotropy(search: Search | None) -> Iterator[str]:
    """Sentences on a missing wedge or a directional blur, if the search found one."""
    if search and search.empty_directions > WEDGE:
        yield (
            f"The map's transform is empty in {search.empty_directions:.0%} of the directions or "
            "more, as with a missing wedge or too few views."
        )
        if search.empty_directions > MOSTLY_EMPTY:
            yield "So its asymmetry says nothing of the particle. Did its poses assume a symmetry?"
    if search and search.anisotropy > _LEAST_ANISOTROPY:
        yield (
            f"The map is anisotropic: a blur by direction explains {_percent(search.anisotropy)} "
            "of the signal, which is not counted as asymmetry."
        )


def no_symmetry(result: Analysis) -> str:
    """Why the group is C1."""
    if not result.broken:
        return "no symmetry was found"
    symbol = result.broken.group.symbol
    return f"no symmetry is exact (the map nearly has {symbol}: try --group {symbol})"


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if abs(share) >= 0.1 else f"{round(100 * share, 3) + 0:.2g}%"


def _upper(share: float) -> str:
    """An upper limit as a percentage, rounded up."""
    step = _LEAST_BOUND if share < 0.02 else 0.01
    return _percent(step * max(math.ceil(share / step), 1))


def direction(vector: Doubles) -> str:
    """A unit vector as an axis such as "-z", or else as three numbers."""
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


def _symmetry(result: Analysis) -> Iterator[str]:
    subject = "the maps' average" if len(result.files) > 1 else "the map"
    subject = "the masked region" if result._is_masked else subject
    group, verdict, search = result.group.symbol, result.verdict, result.search
    if verdict == Verdict.UNDECIDED:
        yield from _undecided(result)
    elif verdict == Verdict.ROUND:
        yield f"cannot tell: {subject} is round about an axis, and shows no subunits to count"
    elif verdict == Verdict.ABSENT:
        yield f"not {group}: {subject} does not have it, in the way that was given"
        yield "Leave out --group, --frame and --centre to find the one that it has."
    elif group == "C1" and result._is_given:
        yield "C1, as given: no other symmetry was looked for"
    elif group == "C1" and result.broken:
        yield f"C1: no symmetry is exact, but {subject} is nearly {result.broken.group.symbol}"
    elif group == "C1":
        yield f"C1: {subject} has no {'rotational ' if _open_mirrors(result) else ''}symmetry"
    else:
        yield f"{group} ({_described(group)}){', but broken' if verdict == Verdict.BROKEN else ''}"
        if search and search.bound_resolution and verdict == Verdict.HOLDS:
            limit = f"{_upper(search.bound)} of the signal, to {search.bound_resolution:.3g} Å"
            yield f"Any asymmetry is under {limit}."
            if search.bound > _SMALL_BOUND:
                limit = _upper(search.bound_of_density)
                yield f"Most of the density is round, so that is under {limit} of all of it."
        yield from _extent(result)
        if search and search.noise > _WORTH_MENTION:
            yield f"At low resolution, {_percent(search.noise)} of the power looks like noise."


def _undecided(result: Analysis) -> Iterator[str]:
    """Why there is no answer, for the undecided group with the least bound on its asymmetry."""
    open_ones = [(r.bound, r.group) for r in result.rivals or () if r.verdict == Verdict.UNDECIDED]
    own = result.search.bound if result.search else 1, result.group
    bound, group = min([own, *open_ones], key=lambda each: each[0])
    opening = "cannot tell" + f" whether it is {group.symbol}" * (group.order > 1)
    if bound < 1:
        yield f"{opening}: it may be, but its asymmetry could be {_upper(bound)} of the signal"
    elif result.search and result.search.empty_directions > MOSTLY_EMPTY:
        yield f"{opening}: most of the map's transform is empty"
    else:
        yield f"{opening}: too little detail stands out of the noise"


def _open_mirrors(result: Analysis) -> str | None:
    """The symbol of a group with mirrors that the noise leaves undecided, if any."""
    undecided = (each.group for each in result.rivals or () if each.verdict == Verdict.UNDECIDED)
    return next((group.symbol for group in undecided if group.has_mirrors), None)


def _extent(result: Analysis) -> Iterator[str]:
    holds_to = result.holds_to
    compared = [row.resolution for row in result.by_resolution if row.agreement is not None]
    if holds_to is None:
        yield "It shows only on average: at no resolution do single copies agree well."
    elif holds_to == compared[-1]:
        yield f"It holds to {holds_to:.3g} Å, which is as far as the map was compared."
    else:
        yield f"It holds to {holds_to:.3g} Å. In finer detail, noise or real differences take over."


def _broken(result: Analysis) -> Iterator[str]:
    if not (broken := result.broken):
        return
    parent, subgroup = broken.group.symbol, broken.subgroup.symbol
    if subgroup == "C1":
        survivor = "C1: no symmetry survives exactly"
    elif subgroup == proper_symbol(parent):
        survivor = f"{subgroup}: its rotations, but no mirror"
    elif broken.mirror_normal is not None:
        survivor = f"Cs, the mirror across {direction(broken.mirror_normal)}"
    elif subgroup[0] in "TOI" or broken.axis is None:
        survivor = subgroup
    else:
        order = broken.axis_order or 1
        place = _PLACES.get((parent[0], order), f"{order}-fold axis")
        place = "axis" if result.verdict == Verdict.ABSENT else place
        survivor = f"{subgroup} about the {place} along {direction(broken.axis)}"
    if result.verdict == Verdict.ABSENT:
        if subgroup != "C1":
            yield f"Of {parent}, the map has only {survivor}."
        return
    yield f"{parent}, broken to {survivor}"
    yield (
        f"{_percent(broken.asymmetry)} of the signal breaks {parent}, most of all near "
        f"{listed(broken.peak, 0)} Å (voxel {listed(broken.peak_voxel, 0)})."
    )
    if subgroup == "C1" and not (result._is_atoms or result.half_maps):
        yield "In a masked map, noise can look like this; --half-maps tells the two apart."


def _centre(result: Analysis, centre: str) -> Iterator[str]:
    if not result.fits or result.group.order == 1:
        return
    offset = result.centre_offset_voxel
    distance = round(float(np.linalg.norm(offset)), 2)
    if result._is_atoms:
        yield f"{listed(result.centre)} Å"
    elif distance == 0:
        yield f"{centre}, the centre of the box"
    else:
        yield centre
        yield (
            f"This is not the centre of the box: it is {distance:g} voxel{'s' * (distance != 1)} "
            f"from voxel {listed(result.centre_voxel - offset)}."
        )


def _frame(result: Analysis) -> Iterator[str]:
    aliases = f" (also {', '.join(result.aliases)})" if result.aliases else ""
    is_refuted = not result.fits and result.verdict in (None, Verdict.ABSENT)
    yield f"{result.frame}{aliases}{', which does not fit' if is_refuted else ''}"
    if result.frame.endswith(":custom") and result.fits:
        if result.axis is not None:
            yield f"This orientation has no name. The main axis is along {direction(result.axis)}."
        elif (normal := result.mirror_normal) is not None:
            yield f"This orientation has no name. The mirror lies across {direction(normal)}."
        if result.search and not result.aligned:
            known = "has a name" if result.mirrors else "RELION and cryoSPARC know"
            yield f"--aligned OUT.mrc writes the map in one that {known}."


def _half_maps(result: Analysis) -> Iterator[str]:
    if not (halves := result.half_maps):
        return
    if imposed := halves.imposed:
        yield f"{imposed.symbol} was imposed on them: even their difference has it."
        yield "So they cannot show what breaks it. `polybasis variability` finds that in particles."
    if halves.asymmetry is None or halves.asymmetry_error is None:
        yield "They share no signal."
    elif halves.is_testable:
        share, margin = halves.asymmetry, CONFIDENCE_ERRORS * halves.asymmetry_error
        amount = f"{_percent(max(share - margin, 0))} to {_percent(max(share, 0) + margin)}"
        yield f"Of what both halves share, {amount} breaks {halves.group.symbol} (99% confidence)."
        if halves.is_asymmetric:
            yield "So that asymmetry is not noise."
        else:
            yield "The map's anisotropy explains it." if share > margin else "So there may be none."


def _aligned(result: Analysis) -> Iterator[str]:
    if not (aligned := result.aligned):
        return
    aliases = f" (also {', '.join(aligned.aliases)})" if aligned.aliases else ""
    angle = np.degrees(np.arccos(np.clip((np.trace(aligned.rotation) - 1) / 2, -1, 1)))
    yield f"{aligned.path or 'It'} is centred, and in the frame {aligned.frame}{aliases}"
    yield f"Within the box, its centre was shifted by {listed(aligned.shift_voxel)} voxels."
    yield f"It was rotated about that centre by {angle:.2f}°, with the matrix"
    yield from (" ".join(f"{x: .6f}" for x in row) for row in aligned.rotation)


def _by_resolution(result: Analysis) -> Iterator[str]:
    columns: dict[str, list[float | None]] = {}
    rows: Sequence[Shell | Shared] = result.by_resolution
    if result.group.order > 1:
        columns["symmetric share"] = [row.invariant_share for row in result.by_resolution]
        columns["copies agree"] = [row.agreement for row in result.by_resolution]
    if halves := result.half_maps:
        rows = halves.by_resolution
        columns["half-map FSC"] = [row.fsc for row in rows]
        if halves.is_testable:
            columns["shared asymmetry"] = [row.asymmetry for row in rows]
    yield "to (Å)     " + "  ".join(columns)
    for i, row in enumerate(rows):
        cells = ("-" if values[i] is None else f"{values[i]:.3f}" for values in columns.values())
        padded = (cell.ljust(len(name)) for cell, name in zip(cells, columns, strict=True))
        yield f"{row.resolution:<{_LABEL_WIDTH}.3g}{'  '.join(padded).rstrip()}"


def _by_irrep(result: Analysis) -> Iterator[str]:
    halves = result.half_maps
    shared = halves.share if halves and halves.is_testable else None
    if result.search:
        trivial = next(iter(result.share))
        yield f"Below, {trivial} is the symmetric part. Each other irrep is a way to break it."
    second_column = ", and of what the halves share" if shared else ""
    yield f"irrep      share of the power above degree 0{second_column}"
    for name, share in result.share.items():
        yield f"{name:<{_LABEL_WIDTH}}{share:.6f}" + (f"  {shared[name]: .6f}" if shared else "")
