"""The generated files. In a binding, only the lines between the two marks are generated."""

from pathlib import Path

from . import fortran, header, julia, python, rust, version_script

BEGIN = "Generated from polybasis.h by examples/bindings/generate: do not edit."
END = "End of the generated lines."
HEADER = "include/polybasis.h"
VERSION_SCRIPT = "lib/polybasis.map"
BINDINGS = {
    "examples/python/polybasis/_abi.py": python.declarations,
    "examples/rust/src/sys.rs": rust.declarations,
    "examples/julia/src/LibPolybasis.jl": julia.declarations,
    "examples/fortran/polybasis.f90": fortran.declarations,
}


def stale_files(root: Path) -> dict[str, str]:
    """The right text of each file that does not have it."""
    declared = header.read((root / HEADER).read_text("utf-8"))
    texts = {name: (root / name).read_text("utf-8") for name in (*BINDINGS, VERSION_SCRIPT)}
    wanted = {VERSION_SCRIPT: version_script.updated(texts[VERSION_SCRIPT], declared)}
    for name, declarations in BINDINGS.items():
        lines = texts[name].splitlines()
        begin, end = (_line_of(mark, lines, name) for mark in (BEGIN, END))
        lines[begin + 1 : end] = ["", *declarations(declared), ""]
        wanted[name] = "\n".join(lines) + "\n"
    return {name: text for name, text in wanted.items() if text != texts[name]}


def _line_of(mark: str, lines: list[str], name: str) -> int:
    for number, line in enumerate(lines):
        if line.endswith(mark):
            return number
    raise header.HeaderError(f"{name} lacks the line: {mark}")
