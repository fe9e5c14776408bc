"""Turns array-likes into the arrays that the C library takes."""

import math
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InputError
from ._library import call

Doubles = NDArray[np.float64]
Floats = NDArray[np.float32]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intc]
Shape = tuple[int, ...]
Batch = tuple[NDArray[Any], Shape]  # items along one axis, and the shape that this axis had
Scalar = TypeVar("Scalar", bound=np.generic)


class Rotations(Protocol):
    """SciPy's Rotation, which the binding must not import."""

    def as_matrix(self) -> Any: ...


RotationLike = ArrayLike | Rotations


def as_array(values: ArrayLike, name: str, dtype: type[Scalar]) -> NDArray[Scalar]:
    """A contiguous, aligned array in native byte order; a copy only if it must be."""
    if type(values) is np.ndarray and values.dtype == dtype and values.flags.carray:
        return values
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name} has masked entries; fill them first.")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "iu" or (array.dtype == dtype and array.flags.aligned):
            return np.asarray(array, dtype, "C")  # these conversions cannot overflow
        if array.dtype.kind == "O":
            array = np.asarray(array.tolist(), np.complex128)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind == "c" and np.dtype(dtype).kind != "c":
        raise InputError(f"{name} is complex; pass its real and imaginary parts separately.")
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} is not an array of numbers: its dtype is {array.dtype}.")
    with np.errstate(over="ignore"):  # the library refuses the infinity
        return np.require(array, dtype, ["C", "A"])


def as_batch(values: ArrayLike, name: str, item: Shape, dtype: DTypeLike = np.float64) -> Batch:
    """Values of shape (..., *item) as an array (n, *item), and the leading shape."""
    array = as_array(values, name, np.dtype(dtype).type)
    if array.shape == (0,) and item != (0,):
        array = array.reshape(0, *item)  # an empty list has no way to show its item shape
    split = array.ndim - len(item)
    if split < 0 or array.shape[split:] != item:
        wanted = ", ".join(map(str, item))
        raise InputError(f"{name} must have the shape (..., {wanted}), not {array.shape}.")
    leading = array.shape[:split]
    return array.reshape(math.prod(leading), *item), leading


def as_shaped(
    values: ArrayLike, name: str, shape: Shape, dtype: DTypeLike = np.float64
) -> NDArray[Any]:
    """The values as an array, which must have exactly this shape."""
    array = as_array(values, name, np.dtype(dtype).type)
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}.")
    return array


def as_points(points: ArrayLike) -> Batch:
    """Points of shape (..., 3) as an array (n, 3), and the leading shape."""
    return as_batch(points, "points", (3,))


def as_matrices(rotations: RotationLike) -> Any:
    """The matrices of a Rotation or of a list of them. Anything else stays as it is."""
    if isinstance(rotations, list | tuple):
        return [each.as_matrix() if hasattr(each, "as_matrix") else each for each in rotations]
    return rotations.as_matrix() if hasattr(rotations, "as_matrix") else rotations


def as_rotation(rotation: RotationLike) -> Doubles:
    """One rotation as a matrix (3, 3)."""
    return as_shaped(as_matrices(rotation), "rotation", (3, 3))


def length(array: NDArray[Any]) -> int:
    """An array's capacity as the library counts it: a complex number is two elements."""
    return array.size * (2 if array.dtype.kind == "c" else 1)


def filled(shape: Shape, dtype: type[Scalar], function: str, *arguments: Any) -> NDArray[Scalar]:
    """A new array, written by a C function whose last arguments are an output and its length."""
    out = np.empty(shape, dtype)
    call(function, *arguments, out, length(out))
    return out


def real_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    """The dtype of a result, which must be float64 or float32."""
    if np.dtype(dtype) not in (np.dtype(np.float64), np.dtype(np.float32)):
        raise InputError(f"Results are float64 or float32, not {np.dtype(dtype)}.")
    return np.dtype(dtype)


class Output:
    """Where a result goes: straight into the caller's `out` if the library can write there."""

    def __init__(
        self, out: NDArray[Any] | None, shape: Shape, dtype: DTypeLike | None, *inputs: Doubles
    ) -> None:
        if out is None:
            self.buffer = self._out = np.empty(shape, float if dtype is None else real_dtype(dtype))
            return
        if not isinstance(out, np.ndarray) or out.shape != shape or not out.flags.writeable:
            raise InputError(f"out must be a writable array of the shape {shape}.")
        native = real_dtype(out.dtype.newbyteorder("="))
        if dtype is not None and real_dtype(dtype) != native:
            raise InputError(f"out is {native}, but dtype is {np.dtype(dtype)}.")
        overlaps = any(np.may_share_memory(out, array) for array in inputs)
        direct = out.flags.carray and out.dtype.isnative and not overlaps
        self._out = out
        self.buffer = out if direct and type(out) is np.ndarray else np.empty(shape, native)

    def variant(self, function: str) -> str:
        """The name of the C function that writes this precision."""
        return f"{function}_float" if self.buffer.dtype == np.float32 else function

    def result(self) -> NDArray[Any]:
        """The result, copied into the caller's `out` if the library could not write there."""
        if self.buffer is not self._out:
            self._out[...] = self.buffer
        return self._out
