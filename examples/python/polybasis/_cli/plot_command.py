"""`polybasis plot`."""

from argparse import Namespace
from pathlib import Path

from matplotlib.figure import Figure

from .._basis import Basis
from .._errors import InputError
from .._group import Group, Irrep
from .._outputs import Outputs, picture_format
from .surface import Surface

_MOST_COLUMNS = 6
_MOST_PANELS = 64
_HIGHEST_DEGREE = 200  # a panel has too few pixels for more
_PANEL_INCHES = 2.4

Panel = tuple[Irrep, int]  # an irrep, and the row to draw


def run(arguments: Namespace) -> None:
    """Draws the functions of one degree, and prints the picture's name."""
    group, degree, copy = Group(arguments.group), arguments.degree, arguments.copy
    if degree > _HIGHEST_DEGREE:
        raise InputError(f"A picture cannot show degree {degree}; the most is {_HIGHEST_DEGREE}.")
    irreps = [group.irrep(name) for name in arguments.irrep or ()] or list(group.irreps)
    present = [irrep for irrep in irreps if copy < irrep.multiplicity(degree)]
    if not present:
        raise InputError(f"None of these irreps has a copy {copy} at degree {degree}.")
    lines = _layout(present, arguments.all_rows)
    path = arguments.output or Path(f"{group.name.replace(':', '-')}_{degree}.png")
    file_format = picture_format(path)

    title = f"{group.name}, degree {degree}" + (f", copy {copy}" if copy else "")
    absent = [irrep.name for irrep in irreps if irrep not in present]
    if 0 < len(absent) <= _MOST_COLUMNS:
        title += f" (none in {', '.join(absent)})"
    with Outputs() as outputs:
        outputs.claim(path, overwrite=True)
        figure = _figure(Basis(group, degree, min_degree=degree, threads=0), copy, lines, title)
        with outputs.draft(path) as draft:
            figure.savefig(draft, format=file_format)
    print(path)


def _layout(irreps: list[Irrep], all_rows: bool) -> list[list[Panel]]:
    if all_rows:
        lines = [[(irrep, row) for row in range(irrep.dim)] for irrep in irreps]
    else:
        starts = range(0, len(irreps), _MOST_COLUMNS)
        lines = [[(irrep, 0) for irrep in irreps[i : i + _MOST_COLUMNS]] for i in starts]
    if (count := sum(map(len, lines))) > _MOST_PANELS:
        raise InputError(
            f"That is {count} surfaces, and {_MOST_PANELS} fit; pick some with --irrep."
        )
    return lines


def _figure(basis: Basis, copy: int, lines: list[list[Panel]], title: str) -> Figure:
    columns = max(map(len, lines))
    size = (_PANEL_INCHES * max(columns, 1.5), (_PANEL_INCHES + 0.25) * len(lines) + 0.35)
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    figure.suptitle(title, fontweight="bold")
    cells = figure.add_gridspec(len(lines), columns)
    for i, line in enumerate(lines):
        for j, (irrep, row) in enumerate(line):
            axes = figure.add_subplot(cells[i, j])
            axes.imshow(Surface(basis, basis.index(basis.max_degree, irrep, copy, row)).image())
            axes.set_axis_off()
            axes.set_title(irrep.name if irrep.dim == 1 else f"{irrep.name}, row {row}")
    return figure
