"""The basis: its functions, their values, and expansions in them."""

from __future__ import annotations

import ctypes
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _abi
from ._abi import ALL_IRREPS
from ._arrays import (
    Batch,
    Complexes,
    Doubles,
    Ints,
    Output,
    RotationLike,
    Shape,
    as_array,
    as_batch,
    as_points,
    as_rotation,
    as_shaped,
    filled,
)
from ._errors import InputError
from ._group import ComplexIrrepLike, Group, GroupLike, Irrep, IrrepLike, as_group
from ._library import Handle, call, check, get_int, get_text, unchecked
from ._matrices import harmonic_count
from ._work import Options, Progress, in_pieces, map_items, mapped, transform

Harmonics = Literal["real", "complex"]
_FEW_POINTS_COST = 1 << 20


class Label(NamedTuple):
    """The degree, irrep symbol, copy and row of one function of a Basis.

    A degree may hold an irrep several times, and `copy` counts those from 0. `row` counts the
    functions of one copy, from 0 to the irrep's dimension less 1.
    """

    degree: int
    irrep: str
    copy: int
    row: int


def harmonics_type(kind: Harmonics) -> tuple[int, type[Any]]:
    """The pb_harmonics, and the type of a coefficient on them."""
    if kind not in ("real", "complex"):
        raise InputError(f'harmonics must be "real" or "complex", not {kind!r}.')
    return _abi.Harmonics[kind.upper()], np.float64 if kind == "real" else np.complex128


def irrep_number(group: Group, irrep: IrrepLike | None) -> int:
    return ALL_IRREPS if irrep is None else group.irrep(irrep).index


class Basis:
    """Real orthonormal functions on the sphere that transform as the irreps of `group`.

    It has the degrees `min_degree` to `max_degree`, for one `irrep` or by default for all. The
    functions are ordered by degree, irrep, copy and row. `threads` is kept for all later calls, and
    0 means one for each processor. `memory_cap` is in bytes. `progress` is told the share of the
    construction that is done, and may raise an exception to stop it.

    Points have the shape (..., 3), and only their directions matter. An expansion f = Σ
    coeffs[i]·F_i is given by its coefficients, and a batch of them has the shape (..., size).
    "Plain harmonics" are the real spherical harmonics S(l,m) or the complex Y(l,m).
    """

    def __init__(
        self,
        group: GroupLike,
        max_degree: int,
        *,
        min_degree: int = 0,
        irrep: IrrepLike | None = None,
        threads: int = 1,
        memory_cap: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._group = as_group(group)
        self._options = Options(threads, memory_cap)
        recipe = (self._group._handle, min_degree, max_degree, irrep_number(self._group, irrep))
        self._handle = self._options.run(lambda o: Handle("pb_basis_new", *recipe, o), progress)
        self._size = get_int("pb_basis_size", self._handle)
        # These rough counts of multiply-adds only decide how long work is cut into pieces.
        self._point_cost = 4 * (self.max_degree + 1) ** 2
        self._set_cost = self._point_cost + self._size * self.max_degree // 8
        self._few_numbers = _FEW_POINTS_COST // self._set_cost if self._size else 0

    @staticmethod
    def bytes_needed(
        group: GroupLike,
        max_degree: int,
        *,
        min_degree: int = 0,
        irrep: IrrepLike | None = None,
        threads: int = 1,
    ) -> int:
        """The bytes that a Basis of these arguments counts against its cap, with work space."""
        group, size = as_group(group), ctypes.c_size_t()
        recipe = (group._handle, min_degree, max_degree, irrep_number(group, irrep))
        call("pb_basis_bytes", *recipe, Options(threads).handle(), ctypes.byref(size))
        return size.value

    def __getstate__(self) -> dict[str, Any]:
        recipe = ("group", "max_degree", "min_degree", "irrep")
        return {name: getattr(self, name) for name in recipe} | vars(self._options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Basis.__init__(self, **state)

    def __repr__(self) -> str:
        irrep = "all irreps" if self.irrep is None else self.irrep.name
        degrees = f"degrees {self.min_degree} to {self.max_degree}"
        return f"<Basis of {self.group.name}, {irrep}, {degrees}: {self.size} functions>"

    def __len__(self) -> int:
        return self._size

    @property
    def size(self) -> int:
        """The number of functions."""
        return self._size

    @property
    def group(self) -> Group:
        """The Group whose irreps the functions transform as."""
        return self._group

    @property
    def min_degree(self) -> int:
        """The lowest degree that was asked for."""
        return get_int("pb_basis_min_degree", self._handle)

    @property
    def max_degree(self) -> int:
        """The highest degree that was asked for."""
        return get_int("pb_basis_max_degree", self._handle)

    @property
    def irrep(self) -> Irrep | None:
        """The irrep that was asked for, or None for all."""
        index = get_int("pb_basis_irrep", self._handle)
        return None if index == ALL_IRREPS else self.group.irrep(index)

    @property
    def isa(self) -> str:
        """The instruction set of the kernels in use: "avx512", "avx2" or "portable"."""
        return get_text("pb_basis_isa", self._handle)

    def count(self, degree: int, irrep: IrrepLike | None = None) -> int:
        """The number of functions of a degree, for one irrep or for all that the basis has."""
        return get_int("pb_basis_count", self._handle, degree, irrep_number(self.group, irrep))

    def index(self, degree: int, irrep: IrrepLike, copy: int = 0, row: int = 0) -> int:
        """The position, in a vector of coefficients, of the function with this label."""
        index = ctypes.c_size_t()
        label = (degree, self.group.irrep(irrep).index, copy, row)
        call("pb_basis_index", self._handle, *label, ctypes.byref(index))
        return index.value

    def label(self, index: int) -> Label:
        """The label of the function at a position."""
        fields = [ctypes.c_int() for _ in Label._fields]
        call("pb_basis_label", self._handle, index, *map(ctypes.byref, fields))
        degree, irrep, copy, row = (field.value for field in fields)
        return Label(degree, self.group.irrep(irrep).name, copy, row)

    @property
    def labels(self) -> Ints:
        """All labels (size, 4), as degree, irrep number, copy and row."""
        return filled((self.size, 4), np.intc, "pb_basis_labels", self._handle)

    def coeffs(
        self, degree: int, irrep: IrrepLike | None = None, *, harmonics: Harmonics = "real"
    ) -> NDArray[Any]:
        """The functions of a degree l as coefficients on plain harmonics (count, 2l+1).

        The columns are m = -l to l. With harmonics="complex" this is the paper's matrix Ĥ for
        these functions, whose numbers differ from the published tables'.
        """
        kind, dtype = harmonics_type(harmonics)
        shape = (self.count(degree, irrep), harmonic_count(degree))
        number = irrep_number(self.group, irrep)
        return filled(shape, dtype, "pb_basis_coeffs", self._handle, degree, number, kind)

    def complex_coeffs(
        self, degree: int, complex_irrep: ComplexIrrepLike, *, harmonics: Harmonics = "real"
    ) -> Complexes:
        """As coeffs(), for the functions (count, 2l+1) that transform as a complex irrep."""
        irrep = self.group.complex_irrep(complex_irrep)
        count = self.count(degree, irrep.parent) // irrep.parent.dim * irrep.dim
        arguments = (self._handle, degree, irrep.index, harmonics_type(harmonics)[0])
        shape = (count, harmonic_count(degree))
        return filled(shape, np.complex128, "pb_basis_complex_coeffs", *arguments)

    def complex_size(self, complex_irrep: ComplexIrrepLike) -> int:
        """The number of functions of a complex irrep, over all degrees."""
        irrep = self.group.complex_irrep(complex_irrep)
        return get_int("pb_basis_complex_size", self._handle, irrep.index)

    def projector(
        self, degree: int, irrep: IrrepLike, row: int, column: int, *, harmonics: Harmonics = "real"
    ) -> NDArray[Any]:
        """The matrix (2l+1, 2l+1) of an irrep's projection operator, on the degree l.

        The operator is P = (d/order) Σ Γ(g)[row, column] D(g), summed over the group. Line m of the
        matrix holds the coefficients of the function P S(l,m) on plain harmonics.
        """
        kind, dtype = harmonics_type(harmonics)
        side = harmonic_count(degree)
        arguments = (self._handle, degree, self.group.irrep(irrep).index, row, column, kind)
        return filled((side, side), dtype, "pb_basis_projector", *arguments)

    def evaluate(
        self, points: ArrayLike, *, dtype: DTypeLike | None = None, out: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """Every function's value (..., size) at `points` (..., 3).

        `dtype` is float64 or float32. `out` is an array of that shape to write into.
        """
        xyz = as_array(points, "points", np.float64)
        if out is dtype is None and xyz.shape[-1:] == (3,) and 0 < xyz.size <= self._few_numbers:
            return self._evaluate_few(xyz)
        xyz, leading = as_points(xyz)
        output = Output(out, (*leading, self.size), dtype, xyz)
        rows = output.buffer.reshape(len(xyz), self.size)
        map_items(output.variant("pb_eval"), (self._handle,), xyz, rows, self._set_cost)
        return output.result()

    def _evaluate_few(self, xyz: Doubles) -> Doubles:
        """A short path for few points. The general one costs several times as much as a point."""
        values = np.empty((*xyz.shape[:-1], self._size))
        address = ctypes.addressof(ctypes.c_char.from_buffer(values.data))
        evaluate = unchecked("pb_eval")
        check(evaluate(self._handle.address, xyz.size // 3, xyz.tobytes(), address, values.size))
        return values

    def evaluate_angles(self, theta_phi: ArrayLike) -> Doubles:
        """Every function's value (..., size) at polar angles and azimuths (..., 2), in radians."""
        angles = as_batch(theta_phi, "theta_phi", (2,))
        return self._map("pb_eval_angles", (), angles, (self.size,))

    def evaluate_complex(self, points: ArrayLike, complex_irrep: ComplexIrrepLike) -> Complexes:
        """The values (..., complex_size) of a complex irrep's functions at `points` (..., 3)."""
        irrep = self.group.complex_irrep(complex_irrep)
        item = (self.complex_size(irrep),)
        return self._map("pb_eval_complex", (irrep.index,), as_points(points), item, np.complex128)

    def evaluate_gradient(self, points: ArrayLike) -> tuple[Doubles, Doubles]:
        """The values (..., size) and the Cartesian gradients (..., 3, size) at `points` (..., 3).

        A function is taken as constant along each ray, so its gradient is tangent to the sphere.
        """
        xyz, leading = as_points(points)
        values, gradients = np.empty((len(xyz), self.size)), np.empty((len(xyz), 3, self.size))

        def work(part: slice) -> None:
            outputs = (values[part], values[part].size, gradients[part], gradients[part].size)
            call("pb_eval_gradient", self._handle, len(xyz[part]), xyz[part], *outputs)

        in_pieces(work, len(xyz), 4 * self._set_cost, xyz)
        return values.reshape(*leading, self.size), gradients.reshape(*leading, 3, self.size)

    def synthesize(
        self,
        coeffs: ArrayLike,
        points: ArrayLike,
        *,
        dtype: DTypeLike | None = None,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """The value of each expansion in `coeffs` (..., size) at each of `points` (..., 3).

        The result has the leading axes of `coeffs`, and then those of `points`. `dtype` is float64
        or float32. `out` is an array of that shape to write into.
        """
        (sets, set_shape), (xyz, point_shape) = self._sets(coeffs), as_points(points)
        output = Output(out, set_shape + point_shape, dtype, sets, xyz)
        values = output.buffer.reshape(len(sets), len(xyz))
        self._synthesize(output.variant("pb_synthesize"), sets, xyz, values)
        return output.result()

    def synthesize_gradient(self, coeffs: ArrayLike, points: ArrayLike) -> Doubles:
        """The Cartesian gradients of the values that synthesize() gives, on a last axis of 3."""
        (sets, set_shape), (xyz, point_shape) = self._sets(coeffs), as_points(points)
        gradients = np.empty((len(sets), len(xyz), 3))
        self._synthesize("pb_synthesize_gradient", sets, xyz, gradients)
        return gradients.reshape(*set_shape, *point_shape, 3)

    def _synthesize(self, function: str, sets: Doubles, xyz: Doubles, out: NDArray[Any]) -> None:
        inputs = (self._handle, len(sets), sets, len(xyz), xyz)
        transform(self._sum_cost(len(sets), len(xyz)), function, *inputs, out, out.size)

    def _sum_cost(self, n_sets: int, n_points: int) -> int:
        return n_sets * (self._set_cost + n_points * self._point_cost // 8)

    def synthesize_adjoint(
        self, values: ArrayLike, points: ArrayLike, weights: ArrayLike | None = None
    ) -> Doubles:
        """The sums Σ weights·values·F over the points, for each function F (..., size).

        The last axes of `values`, and the axes of `weights`, are the leading axes of `points`. With
        quadrature weights, the sums are the coefficients of the sampled functions.
        """
        xyz, point_shape = as_points(points)
        sets, set_shape = as_batch(values, "values", point_shape)
        sets = sets.reshape(len(sets), len(xyz))
        if weights is not None:
            weights = as_shaped(weights, "weights", point_shape).reshape(len(xyz))
        coeffs = np.empty((len(sets), self.size))
        inputs = (self._handle, len(sets), sets, len(xyz), xyz, weights)
        cost = self._sum_cost(len(sets), len(xyz))
        transform(cost, "pb_synthesize_adjoint", *inputs, coeffs, coeffs.size)
        return coeffs.reshape(*set_shape, self.size)

    def harmonics_size(self, harmonics: Harmonics = "real") -> int:
        """The number of plain harmonics up to the highest degree L, as to_harmonics() has them.

        That is (L+1)² real ones, or (L+1)(L+2)/2 complex ones with m ≥ 0.
        """
        doubles = get_int("pb_harmonics_size", self._handle, harmonics_type(harmonics)[0])
        return doubles if harmonics == "real" else doubles // 2

    def to_harmonics(self, coeffs: ArrayLike, harmonics: Harmonics = "real") -> NDArray[Any]:
        """Expansions (..., size) as coefficients on plain harmonics (..., harmonics_size).

        The real S(l,m) is at l² + l + m. The complex Y(l,m) are packed as in healpy.
        """
        kind, dtype = harmonics_type(harmonics)
        item = (self.harmonics_size(harmonics),)
        return self._map("pb_to_harmonics", (kind,), self._sets(coeffs), item, dtype)

    def from_harmonics(self, plain: ArrayLike, harmonics: Harmonics = "real") -> Doubles:
        """The expansions (..., size) of coefficients on plain harmonics (..., harmonics_size).

        This is the inverse of to_harmonics(). Degrees and irreps that the basis lacks are dropped.
        """
        kind, dtype = harmonics_type(harmonics)
        sets = as_batch(plain, "plain", (self.harmonics_size(harmonics),), dtype)
        return self._map("pb_from_harmonics", (kind,), sets, (self.size,))

    def rotate(self, coeffs: ArrayLike, rotation: RotationLike) -> Doubles:
        """The coefficients (..., size) of f(R⁻¹x), for each expansion f and the rotation R.

        A basis of one irrep takes only the group's own elements. R may be improper if the group has
        mirrors.
        """
        matrix = as_rotation(rotation)
        return self._map("pb_rotate", (matrix,), self._sets(coeffs), (self.size,))

    def rotate_by_element(self, coeffs: ArrayLike, element: int) -> Doubles:
        """As rotate() by group.rotations[element], but in a time that is linear in the size."""
        return self._map("pb_rotate_by_element", (element,), self._sets(coeffs), (self.size,))

    def power(self, coeffs: ArrayLike) -> Doubles:
        """The sums of squared coefficients (..., degree - min_degree, irrep)."""
        return self._map("pb_power", (), self._sets(coeffs), self._power_shape)

    @property
    def _power_shape(self) -> Shape:
        return self.max_degree - self.min_degree + 1, len(self.group.irreps)

    def project(self, coeffs: ArrayLike, irrep: IrrepLike) -> Doubles:
        """The coefficients (..., size) with those of other irreps set to 0; irrep 0 symmetrises."""
        number = self.group.irrep(irrep).index
        return self._map("pb_project", (number,), self._sets(coeffs), (self.size,))

    def _sets(self, coeffs: ArrayLike) -> Batch:
        return as_batch(coeffs, "coeffs", (self.size,))

    def _map(
        self,
        function: str,
        settings: tuple[Any, ...],
        batch: Batch,
        item: Shape,
        dtype: DTypeLike = np.float64,
    ) -> NDArray[Any]:
        return mapped(function, (self._handle, *settings), batch, item, self._set_cost, dtype)
