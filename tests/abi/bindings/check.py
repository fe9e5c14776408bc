"""Where each binding keeps its declarations, and how they are read."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import fortran, julia, python, rust
from .model import Dialect, Interface, UnreadableError, differences

ROOT = Path(__file__).resolve().parents[3]
HEADER = ROOT / "include/polybasis.h"


@dataclass(frozen=True)
class Binding:
    files: tuple[str, ...]
    read: Callable[[str], Interface]
    dialect: Dialect

    def source(self) -> str:
        return "".join((ROOT / "examples" / file).read_text("utf-8") for file in self.files)

    def problems(self, header: Interface, source: str) -> list[str]:
        try:
            return list(differences(header, self.read(source), self.dialect))
        except UnreadableError as error:
            return [str(error)]


BINDINGS = {
    "Python": Binding(("python/polybasis/_abi.py",), python.read, python.DIALECT),
    "Rust": Binding(("rust/src/sys.rs",), rust.read, rust.DIALECT),
    "Julia": Binding(
        ("julia/src/LibPolybasis.jl", "julia/src/options.jl"), julia.read, julia.DIALECT
    ),
    "Fortran": Binding(("fortran/polybasis.f90",), fortran.read, fortran.DIALECT),
}
