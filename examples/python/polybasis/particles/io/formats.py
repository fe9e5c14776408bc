"""Names the tables and stacks that are not read, and says how to get one that is."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..._errors import InputError
from ..._files import file_errors
from ...maps._formats import LFS_POINTER, other_format

NO_TOMOGRAPHY = "Only 2-D images are read, each with its own pose and CTF."
_FROM_CISTEM = "Export the refinement package for RELION in cisTEM, and give that STAR file."
_TO_RELION = "Export the particles as a STAR file of RELION's, with MRC stacks."
# Each pattern is matched at the start of the file.
_TABLES = {
    rb".CSDAT": (
        "in cryoSPARC's compressed format, CSDAT",
        "Export the particles from the job's Outputs tab, or save the file again with "
        'cryosparc-tools: `Dataset.load(FILE).save("plain.cs")`.',
    ),
    rb"(C[^\n]*\n)*C\s+PSI\s+THETA\s+PHI": ("a .par file of cisTEM or Frealign", _FROM_CISTEM),
    rb"#LS[TX]": ("a list of EMAN2's", _TO_RELION),
    rb"\x89HDF": ("an HDF5 file, as EMAN2 writes", _TO_RELION),
    rb"SQLite format": ("a database, as Scipion and cisTEM keep", _TO_RELION),
    rb".{208}MAP ": ("an MRC file", "Give the STAR or .cs file that lists its images."),
}
_SUFFIXES = {
    ".par": ("a .par file of cisTEM or Frealign", _FROM_CISTEM),
    ".tbl": ("a table of Dynamo's subtomograms", NO_TOMOGRAPHY),
}
# Each pattern is matched against a STAR file's labels in lower case.
_LABELS = {
    "cistem.*": f"This is a STAR file of cisTEM, whose columns are not read. {_FROM_CISTEM}",
    "anglerot": f"This is a table of Xmipp, whose columns are not read. {_TO_RELION}",
    "(rlntomo|wrp).*": f"This table is from tomography or Warp. {NO_TOMOGRAPHY}",
    "rlnexperimentaldatastarfile|rlnreferenceimage|rlnhealpixorder": (
        "This file describes a job of RELION, whose particles are in the _data.star beside it."
    ),
}


def first_bytes(path: Path) -> bytes:
    """Enough of a file to tell its format."""
    with file_errors("read", path), open(path, "rb") as file:
        return file.read(4096)


def refuse_other_tables(path: Path) -> None:
    """Raises InputError if the file is known to be neither a STAR file nor one of cryoSPARC's."""
    start = first_bytes(path)
    known = (each for mark, each in _TABLES.items() if re.match(mark, start, re.DOTALL))
    found = next(known, None if b"data_" in start else _SUFFIXES.get(path.suffix.lower()))
    if other_format(start) == LFS_POINTER:
        found = LFS_POINTER
    if found:
        raise InputError(f"{path} is {found[0]}, which is not read. {found[1]}")


def refuse_other_stacks(start: bytes) -> None:
    """Raises InputError if a stack's first kilobyte shows another format than plain MRC."""
    if start.startswith((b"\x1f\x8b\x08", b"BZh")):
        raise InputError("A stack is read in pieces, so it must be decompressed first.")
    if found := other_format(start):
        advice = (
            "Make it an uncompressed MRC stack, as EMAN2's `e2proc2d.py FILE stack.mrcs` does for "
            "other image formats, and name that in the table or with --stacks."
        )
        advice = found[1] if found == LFS_POINTER else advice
        raise InputError(f"This is {found[0]}, which is not read. {advice}")


def why_no_particles(labels: Iterable[str]) -> str:
    """The error for a STAR file with these labels, in which no particles were found."""
    lower = [label.lower() for label in labels]
    known = (
        text for mark, text in _LABELS.items() if any(re.fullmatch(mark, each) for each in lower)
    )
    return " ".join(["There is no table of particles with rlnImageName and rows.", *known][:2])
