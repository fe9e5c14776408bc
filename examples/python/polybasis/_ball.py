"""Density maps in the ball."""

from __future__ import annotations

import ctypes
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Batch,
    Doubles,
    Floats,
    Ints,
    RotationLike,
    Shape,
    as_array,
    as_batch,
    as_points,
    as_rotation,
    as_shaped,
    filled,
)
from ._basis import Basis
from ._errors import InputError, require_type
from ._group import Group, IrrepLike
from ._library import Handle, call, get, get_int
from ._work import Progress, mapped, part_of


class BallLabel(NamedTuple):
    """The degree, irrep symbol, copy, row and radial index of one function of a Ball.

    The radial index q counts the zeros of j_l from 0.
    """

    degree: int
    irrep: str
    copy: int
    row: int
    radial: int


def as_box(shape: Sequence[int], centre: ArrayLike | None) -> tuple[Shape, tuple[Any, ...]]:
    """A map's shape (nz, ny, nx), and the arguments nx, ny, nz and centre of a C function."""
    sides = tuple(map(operator.index, shape))
    if len(sides) != 3 or min(sides) < 1:
        raise InputError(f"A map has three sides (nz, ny, nx) of at least 1, not {sides}.")
    return sides, (*sides[::-1], None if centre is None else as_shaped(centre, "centre", (3,)))


class Ball:
    """Orthonormal functions in a ball, in which density maps are expanded.

    Each is a multiple of j_l(z_lq·r/R)·F, where F is a function of `basis` of degree l, z_lq is
    zero number q of the spherical Bessel function j_l, and R is `radius`. The ball has those with
    z_lq ≤ π·band_limit·R, so `band_limit` is a fraction of the Nyquist frequency.

    Lengths are in voxels. A map is indexed [z][y][x], but points and a `centre` are (x, y, z). The
    default centre is voxel N // 2. Coefficients have the shape (..., size). `threads` and
    `memory_cap` default to those of the basis.
    """

    def __init__(
        self,
        basis: Basis,
        radius: float,
        band_limit: float,
        *,
        threads: int | None = None,
        memory_cap: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._basis = basis
        require_type(basis, Basis, "basis")
        self._options = basis._options.replace(threads, memory_cap)
        recipe = (basis._handle, radius, band_limit)
        self._handle = self._options.run(lambda o: Handle("pb_ball_new", *recipe, o), progress)

    def __getstate__(self) -> dict[str, Any]:
        recipe = ("basis", "radius", "band_limit")
        return {name: getattr(self, name) for name in recipe} | vars(self._options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Ball.__init__(self, **state)

    def __repr__(self) -> str:
        limits = f"radius {self.radius:g}, band limit {self.band_limit:g}"
        return f"<Ball of {self.group.name}, {limits}: {self.size} functions>"

    def __len__(self) -> int:
        return self.size

    @property
    def basis(self) -> Basis:
        """The Basis that gives the angular factors F."""
        return self._basis

    @property
    def group(self) -> Group:
        """The group of the basis."""
        return self.basis.group

    @property
    def radius(self) -> float:
        """The radius R, in voxels."""
        return float(get("pb_ball_radius", self._handle))

    @property
    def band_limit(self) -> float:
        """The highest frequency, as a fraction of Nyquist."""
        return float(get("pb_ball_band_limit", self._handle))

    @property
    def size(self) -> int:
        """The number of functions. They are ordered as in the basis, and then by q."""
        return get_int("pb_ball_size", self._handle)

    def radial_count(self, degree: int) -> int:
        """The number of radial functions of a degree."""
        return get_int("pb_ball_radial_count", self._handle, degree)

    def zeros(self, degree: int) -> Doubles:
        """The zeros z_lq of j_l that are within the band limit (radial_count,)."""
        shape = (self.radial_count(degree),)
        return filled(shape, np.float64, "pb_ball_zeros", self._handle, degree)

    def index(
        self, degree: int, irrep: IrrepLike, copy: int = 0, row: int = 0, radial: int = 0
    ) -> int:
        """The position, in a vector of coefficients, of the function with this label."""
        index = ctypes.c_size_t()
        label = (degree, self.group.irrep(irrep).index, copy, row, radial)
        call("pb_ball_index", self._handle, *label, ctypes.byref(index))
        return index.value

    def label(self, index: int) -> BallLabel:
        """The label of the function at a position."""
        fields = [ctypes.c_int() for _ in BallLabel._fields]
        call("pb_ball_label", self._handle, index, *map(ctypes.byref, fields))
        degree, irrep, *others = (field.value for field in fields)
        return BallLabel(degree, self.group.irrep(irrep).name, *others)

    @property
    def labels(self) -> Ints:
        """All labels (size, 5), as degree, irrep number, copy, row and radial index."""
        return filled((self.size, 5), np.intc, "pb_ball_labels", self._handle)

    def evaluate_radial(self, degree: int, radii: ArrayLike) -> Doubles:
        """The radial functions of a degree (..., radial_count), at `radii` (...) in voxels."""
        count = self.radial_count(degree)
        arguments, cost = (self._handle, degree), 10 * count * (degree + 10)
        return mapped("pb_ball_eval_radial", arguments, _radii(radii), (count,), cost)

    def evaluate(self, points: ArrayLike) -> Doubles:
        """Every function's value (..., size) at `points` (..., 3), in voxels from the centre."""
        return self._map("pb_ball_eval", (), as_points(points), (self.size,))

    def analyze(
        self, maps: ArrayLike, centre: ArrayLike | None = None, *, progress: Progress | None = None
    ) -> Doubles:
        """The coefficients (..., size) of maps (..., nz, ny, nx).

        The ball lies about the voxel position `centre`. The maps are read in single precision, and
        their voxels outside the ball play no part.
        """
        voxels = as_array(maps, "maps", np.float32)
        sides, box = as_box(voxels.shape[-3:], centre)
        volumes, leading = as_batch(voxels, "maps", sides, np.float32)
        coeffs = np.empty((len(volumes), self.size))
        self._transform("pb_ball_analyze", box, volumes, coeffs, progress)
        return coeffs.reshape(*leading, self.size)

    def synthesize(
        self,
        coeffs: ArrayLike,
        shape: Sequence[int],
        centre: ArrayLike | None = None,
        *,
        progress: Progress | None = None,
    ) -> Floats:
        """The maps (..., nz, ny, nx) of coefficients (..., size), with 0 outside the ball.

        `shape` is (nz, ny, nx), and the ball lies about the voxel position `centre`.
        """
        (sets, leading), (sides, box) = self._sets(coeffs), as_box(shape, centre)
        volumes = np.empty((len(sets), *sides), np.float32)
        self._transform("pb_ball_synthesize", box, sets, volumes, progress)
        return volumes.reshape(leading + sides)

    def _transform(
        self, function: str, box: tuple[Any, ...], sources: Any, out: Any, progress: Progress | None
    ) -> None:
        for i in range(len(sources)):

            def work(options: Handle, i: int = i) -> None:
                call(function, self._handle, *box, sources[i], options, out[i], out[i].size)

            self._options.run(work, part_of(progress, i, len(sources)))

    def convert(self, coeffs: ArrayLike, target: Ball) -> Doubles:
        """The coefficients (..., target.size) of the same densities in another ball.

        `target` must have the same radius, but may have any group, degrees and band limit. What its
        functions cannot represent is dropped.
        """
        require_type(target, Ball, "target")
        return self._map("pb_ball_convert", (target._handle,), self._sets(coeffs), (target.size,))

    def rotate(self, coeffs: ArrayLike, rotation: RotationLike) -> Doubles:
        """The coefficients (..., size) of f(R⁻¹x), for each density f and the rotation R."""
        matrix = as_rotation(rotation)
        return self._map("pb_ball_rotate", (matrix,), self._sets(coeffs), (self.size,))

    def project(self, coeffs: ArrayLike, irrep: IrrepLike) -> Doubles:
        """The coefficients (..., size) with those of all other irreps set to 0."""
        number = self.group.irrep(irrep).index
        return self._map("pb_ball_project", (number,), self._sets(coeffs), (self.size,))

    def power(self, coeffs: ArrayLike) -> Doubles:
        """The sums of squared coefficients (..., degree - min_degree, irrep)."""
        return self._map("pb_ball_power", (), self._sets(coeffs), self.basis._power_shape)

    def shares(self, coeffs: ArrayLike) -> Doubles:
        """Each irrep's share (..., irrep) of the power above degree 0; all 0 if there is none."""
        return self._map("pb_ball_shares", (), self._sets(coeffs), (len(self.group.irreps),))

    def shells(self, coeffs: ArrayLike, radii: ArrayLike) -> Doubles:
        """Each density on the spheres of `radii`, in voxels, as expansions in the basis.

        The result has the leading axes of `coeffs`, then the axes of `radii`, then one of
        basis.size.
        """
        return self._on_spheres("pb_ball_shells", coeffs, radii, (self.basis.size,))

    def radial_power(self, coeffs: ArrayLike, radii: ArrayLike) -> Doubles:
        """The power per voxel of radius, at `radii`, whose integral over the radius is power().

        The result has the leading axes of `coeffs`, then the axes of `radii`, then
        (degree - min_degree, irrep).
        """
        return self._on_spheres("pb_ball_radial_power", coeffs, radii, self.basis._power_shape)

    def _on_spheres(
        self, function: str, coeffs: ArrayLike, radii: ArrayLike, item: Shape
    ) -> Doubles:
        (sets, leading), spheres = self._sets(coeffs), _radii(radii)
        out = np.empty((len(sets), *spheres[1], *item))
        for i, density in enumerate(sets):
            out[i] = mapped(function, (self._handle, density), spheres, item, 4 * self.size)
        return out.reshape(leading + out.shape[1:])

    def _sets(self, coeffs: ArrayLike) -> Batch:
        return as_batch(coeffs, "coeffs", (self.size,))

    def _map(self, function: str, settings: tuple[Any, ...], batch: Batch, item: Shape) -> Doubles:
        cost = self.size * (self.basis.max_degree // 4 + 4)
        return mapped(function, (self._handle, *settings), batch, item, cost)


def _radii(radii: ArrayLike) -> Batch:
    return as_batch(radii, "radii", ())
