"""Xu and Doerschuk's published tables."""

from __future__ import annotations

import ctypes
import os
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import Doubles, as_batch
from ._basis import Basis, Harmonics, harmonics_type, irrep_number
from ._errors import Error, require_type
from ._files import PathLike, file_errors, replacing
from ._group import ComplexIrrepLike, Group, GroupLike, IrrepLike, as_group
from ._library import Handle, call, get, get_int
from ._work import Options, Progress, Worker, in_pieces


class Table:
    """A published BasisCoeff table, with the change of basis between it and this library.

    `source` is the file's path, or its content as bytes, and `group` is the group that it is for.
    The table orders its functions by degree, irrep number p, copy and row. Results are complex if
    they involve a conjugate pair, such as T's E.
    """

    def __init__(
        self,
        group: GroupLike,
        source: PathLike | bytes,
        *,
        memory_cap: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._group = as_group(group)
        self._options = Options(memory_cap=memory_cap)
        recipe: tuple[Any, ...] = ("pb_table_read", self._group._handle, source)
        if isinstance(source, bytes):
            recipe = ("pb_table_parse", self._group._handle, len(source), ctypes.c_char_p(source))
        self._handle = self._options.run(lambda o: Handle(*recipe, o), progress)
        # Kept for pickling, which must work after the file has gone.
        self._text = source if isinstance(source, bytes) else _content(source)

    def __getstate__(self) -> dict[str, Any]:
        if self._text is None:
            raise Error("A table that was read from a pipe cannot be pickled; pass its bytes.")
        return {"group": self.group, "source": self._text, "memory_cap": self._options.memory_cap}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Table.__init__(self, **state)

    def __repr__(self) -> str:
        return f"<Table of {self.group.name}, degrees {self.min_degree} to {self.max_degree}>"

    @property
    def group(self) -> Group:
        """The Group whose functions the table lists."""
        return self._group

    @property
    def min_degree(self) -> int:
        """The lowest degree in the table."""
        return get_int("pb_table_min_degree", self._handle)

    @property
    def max_degree(self) -> int:
        """The highest degree in the table."""
        return get_int("pb_table_max_degree", self._handle)

    @property
    def irrep_numbers(self) -> dict[str, int]:
        """The number p, from 1, of each complex irrep that the table holds."""
        return {
            irrep.name: number
            for irrep in self.group.complex_irreps
            if (number := get_int("pb_table_irrep_number", self._handle, irrep.index))
        }

    @property
    def repair_count(self) -> int:
        """How many rows were repaired: O's published table prints 31 for the imaginary unit."""
        return get_int("pb_table_repair_count", self._handle)

    @property
    def deviation(self) -> float:
        """The table's precision: the largest error of an entry, against change_of_basis()."""
        return float(get("pb_table_deviation", self._handle))

    def change_of_basis(self, degree: int, irrep: IrrepLike | None = None) -> NDArray[Any]:
        """The matrix U (n, n) by which the table's function i of a degree is Σ U[i, k]·F_k.

        F are this library's n functions of that degree, for one irrep or for all.
        """
        irreps = self.group.irreps if irrep is None else [self.group.irrep(irrep)]
        side = sum(each.multiplicity(degree) * each.dim for each in irreps)
        parts = np.empty((2, side, side))
        number = irrep_number(self.group, irrep)
        call("pb_table_change_of_basis", self._handle, degree, number, *parts, side * side)
        return self._joined(parts, irrep)

    def to_basis(self, coeffs: ArrayLike, basis: Basis) -> Doubles:
        """Converts coefficients (..., basis.size) on the table's functions to those on `basis`.

        If the expansion is complex, the result is that of its real part.
        """
        require_type(basis, Basis, "basis")
        sets, leading = as_batch(coeffs, "coeffs", (basis.size,), np.complex128)
        out = np.empty(sets.shape)

        def work(part: slice) -> None:
            inputs = (len(out[part]), sets[part].real.copy(), sets[part].imag.copy())
            call("pb_from_table", self._handle, basis._handle, *inputs, out[part], out[part].size)

        in_pieces(work, len(sets), basis._set_cost, sets)
        return out.reshape(*leading, basis.size)

    def from_basis(self, coeffs: ArrayLike, basis: Basis) -> NDArray[Any]:
        """Converts coefficients (..., basis.size) on `basis` to those on the table's functions."""
        require_type(basis, Basis, "basis")
        sets, leading = basis._sets(coeffs)
        parts = np.empty((2, *sets.shape))

        def work(part: slice) -> None:
            arguments = (len(sets[part]), sets[part], *parts[:, part], sets[part].size)
            call("pb_to_table", self._handle, basis._handle, *arguments)

        in_pieces(work, len(sets), basis._set_cost, sets)
        return self._joined(parts, basis.irrep).reshape(*leading, basis.size)

    def _joined(self, parts: Doubles, irrep: IrrepLike | None) -> NDArray[Any]:
        paired = {each.parent for each in self.group.complex_irreps if each.indicator == 0}
        is_complex = bool(paired) if irrep is None else self.group.irrep(irrep) in paired
        return np.array(parts[0] + 1j * parts[1] if is_complex else parts[0])


def _content(path: PathLike) -> bytes | None:
    with file_errors("read", path):
        return Path(path).read_bytes() if os.path.isfile(path) else None


def write_table(
    basis: Basis,
    file: PathLike | IO[bytes],
    complex_irrep: ComplexIrrepLike | None = None,
    *,
    harmonics: Harmonics = "complex",
) -> None:
    """Writes the functions of a basis in the format of the published BasisCoeff tables.

    `file` is a binary stream, or a path, which is written whole or not at all. `complex_irrep`
    picks one irrep. The published tables have complex `harmonics`; only this library reads real
    ones.
    """
    require_type(basis, Basis, "basis")
    if isinstance(file, str | os.PathLike):
        with replacing(file) as draft, draft.open("wb") as stream:
            write_table(basis, stream, complex_irrep, harmonics=harmonics)
        return
    number = _abi.ALL_IRREPS
    if complex_irrep is not None:
        number = basis.group.complex_irrep(complex_irrep).index
    worker = Worker()
    failures: list[BaseException] = []

    def output(text: Any, length: int, _: object) -> bool:
        try:
            file.write(ctypes.string_at(text, length))
        except BaseException as failure:
            failures.append(failure)
        return bool(failures) or bool(worker.cancelled[0])

    arguments = (basis._handle, number, harmonics_type(harmonics)[0], _abi.OUTPUT(output), None)
    try:
        worker.run(lambda: call("pb_table_write", *arguments))
    except Error:
        if failures:
            raise failures.pop() from None
        raise
