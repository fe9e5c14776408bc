"""The command line."""

import argparse
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from .. import __version__

PROGRAM = "polybasis"
PARTICLE_COMMANDS = ("reconstruct", "variability", "relax", "occupancy")
COMMANDS = ("map", *PARTICLE_COMMANDS, "plot")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: error: {message} (see {self.prog} --help)\n")


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def _positive(text: str) -> float:
    if not 1e-6 <= (value := _number(text)) <= 1e9:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number from 1e-6 to 1e9")
    return value


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(text)


def _point(text: str) -> list[float]:
    if text.count(",") != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not three numbers with commas between")
    return [_number(part) for part in text.split(",")]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form COLUMN=VALUE")
    return name, value


def _add_map_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="MRC maps, or PDB or mmCIF files")
    add("--group", help="C5, D7, I, Oh ... fixes the type; a name such as I2, the orientation too")
    add("--mirrors", action="store_true", help="search among groups with mirrors too")
    add("--frame", help="the one frame to use: I:222r, I2, relion:T, or I for the paper's")
    add("--no-search", action="store_true", help="try only named frames, about the box's centre")
    add("--half-maps", nargs=2, type=Path, metavar=("A", "B"), help="tell asymmetry from noise")
    add("--mask", type=Path, metavar="MRC", help="look only at this region")
    add("--json", action="store_true", help="print the result as a JSON object")

    add = parser.add_argument_group("files to write").add_argument
    add("--aligned", type=Path, metavar="MRC", help="the map, centred and in a named frame")
    add("--aligned-frame", metavar="NAME", help="that frame (default: RELION's)")
    add("--plot", type=Path, metavar="PICTURE", help="slices through the map and its asymmetry")
    add(
        "--part",
        nargs=2,
        action="append",
        default=[],
        metavar=("IRREP", "MRC"),
        help="an irrep's part of the map, or of the maps' average; may be repeated",
    )
    add("--mean", type=Path, metavar="MRC", help="the mean of the maps and their symmetry copies")
    add("--variance", type=Path, metavar="MRC", help="their variance")
    add("--overwrite", action="store_true", help="replace maps that exist, but never an input")

    ball = parser.add_argument_group("the ball")
    add = ball.add_mutually_exclusive_group().add_argument
    add("--centre", "--center", type=_point, metavar="X,Y,Z", help="in Å, as a viewer shows it")
    add(
        "--centre-voxel",
        "--center-voxel",
        type=_point,
        metavar="I,J,K",
        help="in voxels from 0 (default: found)",
    )
    add = ball.add_mutually_exclusive_group().add_argument
    add("--resolution", type=_positive, metavar="Å", help="the finest detail to keep")
    add("--band-limit", type=_positive, metavar="F", help="the same, as a fraction of Nyquist")
    add = ball.add_argument
    add("--radius", type=_positive, metavar="Å", help="(default: as large as the box allows)")
    add("--degree", type=_count, metavar="L", help="the highest (default: all within the limit)")

    add = parser.add_argument_group("reading").add_argument
    add("--voxel-size", type=_positive, metavar="Å", help="in place of the header's")
    add("--fill-nan", type=_number, metavar="VALUE", help="replace voxels that are NaN")
    add("--volume", action="store_true", help="accept a map that looks like an image stack")
    add("--assembly", metavar="ID", help="of a PDB or mmCIF file (default: the first)")

    _add_resources(parser)


def _add_resources(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Adds --threads and --memory, and returns the function that adds a flag to their group."""
    add = parser.add_argument_group("resources").add_argument
    add("--threads", type=_count, default=0, metavar="N", help="(default: all processors allowed)")
    add("--memory", type=_positive, metavar="GIB", help="cap (default: 3/4 of what is allowed)")
    return add


def _add_particle_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("particles", type=Path, metavar="PARTICLES", help="a STAR file, or cryoSPARC's .cs or .csg")
    add(
        "--group",
        required=True,
        help="the refinement's; a bare name has the file's program's frame",
    )
    add("--overwrite", action="store_true", help="replace outputs that exist, but never an input")
    add("--json", action="store_true", help="print the result as a JSON object")

    add = parser.add_argument_group("reading").add_argument
    add("--stacks", type=Path, metavar="FOLDER", help="where the stacks are now, or the one stack")
    add("--passthrough", type=Path, metavar="CS", help="the job's second .cs file")
    add(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="one of RELION's columns, for all particles; may be repeated",
    )
    add(
        "--ignore",
        type=_names,
        action="extend",
        default=[],
        metavar="COLUMNS",
        help="leave out these columns or .cs fields",
    )
    add("--class", dest="class_number", type=_count, metavar="N", help="use this class alone")
    add("--no-ctf", action="store_true", help="the images have no CTF")
    _add_resources(parser)(
        "--no-mpi", action="store_true", help="work alone, even as one of a launcher's tasks"
    )


def _add_reconstruct_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="MRC", help="the mean map")
    add("--half-maps", nargs=2, type=Path, metavar=("A", "B"), help="write them, and give the FSC")
    add("--plot", type=Path, metavar="PICTURE", help="the FSC of the half maps")
    add("--resolution", type=_positive, metavar="Å", help="(default: Nyquist)")
    _add_particle_arguments(parser)


def _add_fit_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="for all results")
    add("--resolution", type=_positive, metavar="Å", help="(default: that of a box of 64³)")
    add("--mask", type=Path, metavar="MRC", help="look only within it and its copies")
    add("--passes", type=_count, metavar="N", help="the most over the images (default: 30)")
    _add_particle_arguments(parser)


def _add_variability_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--modes", type=_count, metavar="N", help="for each irrep (default: its dimension)")
    add("--irreps", type=_names, action="extend", metavar="NAMES", help="only these, such as T1,H")
    _add_fit_arguments(parser)


def _add_change_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--subgroup", metavar="TYPE", help="that the change keeps, such as C5 (default: found)")
    add("--near", type=_point, metavar="X,Y,Z", help="where to look, in Å from the box's centre")
    _add_fit_arguments(parser)


def _add_relax_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--inner", metavar="CN", help="a second symmetry, such as C12, or auto")
    _add_change_arguments(parser)


def _add_occupancy_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--recentre", "--recenter", action="store_true", help="shift each row's origin to its site"
    )
    _add_change_arguments(parser)


def _add_plot_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("group", metavar="GROUP", help="such as I, I2, D7 or Oh")
    add("--degree", type=_count, required=True, metavar="L", help="the degree of the functions")
    add("--irrep", action="append", help="draw this irrep only; may be repeated")
    add("--copy", type=_count, default=0, metavar="N", help="which copy of each irrep (default: 0)")
    add("--all-rows", action="store_true", help="draw every row of each irrep, not only row 0")
    add("-o", "--output", type=Path, metavar="PICTURE", help="(default: GROUP_L.png)")


def _as_value(word: str) -> str:
    """Puts a space before -1,2,3 or -43m, which argparse would otherwise take for a flag."""
    is_value = re.fullmatch(r"-[\d.][^,]*,[^,]+,[^,]+|-\d[-\d/]*[mM][\d/mM]*(:\w+)?", word)
    return f" {word}" if is_value else word


def parse() -> argparse.Namespace:
    """The arguments of this process."""
    # Without abbreviations, a later flag cannot break a script.
    parser = _Parser(
        prog=PROGRAM,
        allow_abbrev=False,
        epilog="info, irreps, coeffs, eval, verify and convert need the C tool: install your "
        "distribution's polybasis-tools.",
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    map_parser = command("map", "Find the symmetry of a map, and what breaks it.")
    _add_map_arguments(map_parser)
    _add_reconstruct_arguments(
        command("reconstruct", "Make the symmetric mean of particle images.")
    )
    _add_variability_arguments(command("variability", "Find how particles differ, by irrep."))
    _add_relax_arguments(
        command("relax", "Find a change that a particle has once, such as a portal.")
    )
    _add_occupancy_arguments(command("occupancy", "Find a density that each site has or lacks."))
    _add_plot_arguments(command("plot", "Draw the basis functions of a degree as surfaces."))
    arguments = parser.parse_args([_as_value(word) for word in sys.argv[1:]])
    if arguments.command == "map":
        _check_map_arguments(map_parser, arguments)
    return arguments


def memory_cap(arguments: argparse.Namespace) -> int | None:
    """The value of --memory, in bytes."""
    return int(arguments.memory * 2**30) if arguments.memory else None


def _check_map_arguments(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if not arguments.files and not arguments.half_maps:
        parser.error("a FILE or --half-maps is required")
    if arguments.no_search and arguments.group is None and arguments.frame is None:
        parser.error("--group is required with --no-search")
    if arguments.mirrors and (arguments.group or arguments.frame):
        parser.error("--mirrors is for a search without --group or --frame, which may name mirrors")
    if arguments.aligned_frame and not arguments.aligned:
        parser.error("--aligned-frame needs --aligned")
    if len(arguments.files) > 1 and (arguments.aligned or arguments.half_maps):
        parser.error("--aligned and --half-maps are for one map, not several")
