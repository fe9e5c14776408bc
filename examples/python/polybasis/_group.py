"""Groups, their frames and their irreps."""

from __future__ import annotations

import contextlib
import ctypes
import itertools
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._abi import MAX_DEGREE
from ._arrays import (
    Complexes,
    Doubles,
    Ints,
    RotationLike,
    as_batch,
    as_matrices,
    as_rotation,
    filled,
)
from ._errors import InputError
from ._library import Handle, call, get_int, get_text


def _names(function: str, owner: object) -> tuple[str, ...]:
    return tuple(
        itertools.takewhile(bool, (get_text(function, owner, i) for i in itertools.count()))
    )


def frames() -> tuple[tuple[str, ...], ...]:
    """For each named frame, a tuple of its names, with the library's own first.

    A frame is an orientation of a group's axes. "Cn" and "Dn" in a name stand for any n. A group
    with mirrors has the frames of its subgroup of rotations.
    """
    return tuple(_names("pb_frame_name", frame) for frame in range(get_int("pb_frame_count")))


def _checked_index(value: Any, count: int, what: str) -> int:
    index = operator.index(value)
    if not 0 <= index < count:
        raise InputError(f"There is no {what} {index}: they run from 0 to {count - 1}.")
    return index


class Group:
    """A point group in a frame, which is an orientation of its axes.

    `name` is such as "C5", "D7", "I:222r", "relion:T", "D6h", "432" or "-43m". A bare "I" or "T"
    has the frame of Xu and Doerschuk's paper, not RELION's. Groups are equal if their types and
    frames are. Elements are numbered as in `rotations`.
    """

    # The name or generators that made the group, and the turns since. Unpickling repeats those
    # steps, which gives the same frame to the bit.
    _origin: str | Doubles
    _turns: tuple[Doubles, ...] = ()

    def __init__(self, name: str) -> None:
        if not isinstance(name, str):
            raise TypeError(f"A group's name is a string, not {type(name).__name__}.")
        self._handle = Handle("pb_group_new", name)
        self._origin = name

    @classmethod
    def from_rotations(cls, matrices: RotationLike) -> Group:
        """The exact group that rotation matrices (..., 3, 3) generate. Four decimals will do."""
        return cls._generated("pb_group_from_rotations", matrices)

    @classmethod
    def from_matrices(cls, matrices: RotationLike) -> Group:
        """As from_rotations(), but the matrices may be improper too."""
        return cls._generated("pb_group_from_matrices", matrices)

    @classmethod
    def _generated(cls, function: str, matrices: RotationLike) -> Group:
        generators, _ = as_batch(as_matrices(matrices), "matrices", (3, 3))
        group = cls.__new__(cls)
        group._handle = Handle(function, len(generators), generators)
        group._origin = generators.copy()
        return group

    def turned(self, rotation: RotationLike) -> Group:
        """The group of an object turned by a rotation: its frame is rotation @ frame."""
        matrix = as_rotation(rotation).copy()
        group = Group.__new__(Group)
        group._handle = Handle("pb_group_turn", self._handle, matrix)
        group._origin, group._turns = self._origin, (*self._turns, matrix)
        return group

    def __getstate__(self) -> tuple[str | Doubles, tuple[Doubles, ...]]:
        return self._origin, self._turns

    def __setstate__(self, state: tuple[str | Doubles, tuple[Doubles, ...]]) -> None:
        origin, turns = state
        group = Group(origin) if isinstance(origin, str) else Group.from_matrices(origin)
        for turn in turns:
            group = group.turned(turn)
        vars(self).update(vars(group))

    def __repr__(self) -> str:
        return f"Group({self.name!r})" if self.aliases else f"<Group {self.name}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Group):
            return NotImplemented
        return self.symbol == other.symbol and np.allclose(self.frame, other.frame, 0, 1e-12)

    def __hash__(self) -> int:
        return hash(self.symbol)

    @property
    def name(self) -> str:
        """The group's own name, such as "I:222r" for "I2"; "I:custom" in an unnamed frame."""
        return get_text("pb_group_name", self._handle)

    @property
    def symbol(self) -> str:
        """The type without the frame, such as "C5", "D7", "I" or "Td"."""
        return get_text("pb_group_symbol", self._handle)

    @property
    def aliases(self) -> tuple[str, ...]:
        """All names of the group in this frame, its own first; none in an unnamed frame."""
        return _names("pb_group_alias", self._handle)

    @property
    def frame(self) -> Doubles:
        """The rotation Q (3, 3) from the standard frame to this one."""
        return filled((3, 3), np.float64, "pb_group_frame", self._handle)

    @property
    def order(self) -> int:
        """The number of elements."""
        return get_int("pb_group_order", self._handle)

    @property
    def rotations(self) -> Doubles:
        """The elements' matrices (order, 3, 3), identity first. Improper ones are among them."""
        return filled((self.order, 3, 3), np.float64, "pb_group_rotations", self._handle)

    @property
    def has_mirrors(self) -> bool:
        """Whether some elements are improper: mirrors, rotoreflections or the inversion."""
        return get_int("pb_group_has_mirrors", self._handle) == 1

    def product(self, left: int, right: int) -> int:
        """The number of the element whose matrix is rotations[left] @ rotations[right]."""
        return get_int("pb_group_product", self._handle, self._element(left), self._element(right))

    @property
    def product_table(self) -> Ints:
        """The table (order, order) of product(left, right)."""
        return filled((self.order, self.order), np.intc, "pb_group_product_table", self._handle)

    def inverse(self, element: int) -> int:
        """The number of an element's inverse."""
        return get_int("pb_group_inverse", self._handle, self._element(element))

    def _element(self, element: int) -> int:
        return _checked_index(element, self.order, "element")

    def _tabulate(self, function: str, count: int) -> Ints:
        return np.array([get_int(function, self._handle, i) for i in range(count)], np.intc)

    @property
    def class_count(self) -> int:
        """The number of conjugacy classes."""
        return get_int("pb_group_class_count", self._handle)

    @property
    def classes(self) -> Ints:
        """The conjugacy class of each element (order,)."""
        return self._tabulate("pb_group_class_of", self.order)

    @property
    def axes(self) -> Doubles:
        """The axes of proper rotations as unit vectors (n, 3), highest order first."""
        count = get_int("pb_group_axis_count", self._handle)
        return filled((count, 3), np.float64, "pb_group_axes", self._handle)

    @property
    def axis_orders(self) -> Ints:
        """The order of each axis (n,): 5 for a five-fold one."""
        return self._tabulate("pb_group_axis_order", len(self.axes))

    @property
    def irreps(self) -> tuple[Irrep, ...]:
        """The irreps over the reals, the trivial one first."""
        return tuple(Irrep(self, i) for i in range(get_int("pb_irrep_count", self._handle)))

    def irrep(self, key: IrrepLike) -> Irrep:
        """A real irrep by its symbol, in any letter case, or by its number."""
        if isinstance(key, str):
            index = ctypes.c_int()
            call("pb_irrep_find", self._handle, key, ctypes.byref(index))
            return Irrep(self, index.value)
        return Irrep(self, self._number(key, Irrep, "pb_irrep_count"))

    @property
    def complex_irreps(self) -> tuple[ComplexIrrep, ...]:
        """The irreps over the complex numbers. Each real E of T, Th, Cn, Cnh and S2n is a pair."""
        count = get_int("pb_complex_irrep_count", self._handle)
        return tuple(ComplexIrrep(self, i) for i in range(count))

    def complex_irrep(self, key: ComplexIrrepLike) -> ComplexIrrep:
        """A complex irrep by its symbol, such as "1E", or by its number."""
        if not isinstance(key, str):
            return ComplexIrrep(self, self._number(key, ComplexIrrep, "pb_complex_irrep_count"))
        digit = key.strip()[:1] if key.strip().startswith(("1", "2")) else ""
        with contextlib.suppress(InputError):
            name = digit + self.irrep(key.strip().removeprefix(digit)).name
            for irrep in self.complex_irreps:
                if irrep.name == name:
                    return irrep
        names = ", ".join(irrep.name for irrep in self.complex_irreps)
        raise InputError(f"{self.symbol} has no complex irrep {key!r}; it has {names}.")

    def _number(self, key: object, kind: type[Irrep | ComplexIrrep], counter: str) -> int:
        if not isinstance(key, Irrep | ComplexIrrep):
            return _checked_index(key, get_int(counter, self._handle), "irrep")
        if not isinstance(key, kind) or key.group.symbol != self.symbol:
            raise InputError(f"Expected one of the {kind.__name__}s of {self.symbol}, not {key!r}.")
        return key.index


@dataclass(frozen=True)
class Irrep:
    """An irreducible representation over the reals, from Group.irrep() or Group.irreps.

    `index` is its number among the irreps of `group`, where 0 is the trivial one.
    """

    group: Group
    index: int

    def __repr__(self) -> str:
        return f"<Irrep {self.name} of {self.group.name}>"

    @property
    def name(self) -> str:
        """The Mulliken symbol, such as "T1"."""
        return get_text("pb_irrep_name", self.group._handle, self.index)

    @property
    def dim(self) -> int:
        """The dimension d."""
        return get_int("pb_irrep_dim", self.group._handle, self.index)

    def multiplicity(self, degree: int) -> int:
        """How many copies of this irrep the spherical harmonics of a degree hold."""
        degree = _checked_index(degree, MAX_DEGREE + 1, "degree")
        return get_int("pb_irrep_multiplicity", self.group._handle, self.index, degree)

    @property
    def matrices(self) -> Doubles:
        """The orthogonal matrix of each element of the group (order, d, d)."""
        shape = (self.group.order, self.dim, self.dim)
        return filled(shape, np.float64, "pb_real_irreps", self.group._handle, self.index)

    @property
    def characters(self) -> Doubles:
        """The trace on each conjugacy class (class_count,)."""
        shape = (self.group.class_count,)
        return filled(shape, np.float64, "pb_real_characters", self.group._handle, self.index)


@dataclass(frozen=True)
class ComplexIrrep:
    """An irreducible representation over the complex numbers, from Group.complex_irrep().

    `index` is its number among the complex irreps of `group`.
    """

    group: Group
    index: int

    def __repr__(self) -> str:
        return f"<ComplexIrrep {self.name} of {self.group.name}>"

    @property
    def name(self) -> str:
        """The Mulliken symbol. The conjugate pair in a real "E" is "1E" and "2E"."""
        return get_text("pb_complex_irrep_name", self.group._handle, self.index)

    @property
    def dim(self) -> int:
        """The dimension d."""
        return get_int("pb_complex_irrep_dim", self.group._handle, self.index)

    @property
    def parent(self) -> Irrep:
        """The real irrep that equals this one, or holds it as one of a conjugate pair."""
        return Irrep(self.group, get_int("pb_complex_irrep_parent", self.group._handle, self.index))

    @property
    def indicator(self) -> int:
        """The Frobenius-Schur indicator: 1 with a real form, 0 if essentially complex."""
        return get_int("pb_complex_irrep_indicator", self.group._handle, self.index)

    @property
    def matrices(self) -> Complexes:
        """The unitary matrix of each element of the group (order, d, d)."""
        shape = (self.group.order, self.dim, self.dim)
        return filled(shape, np.complex128, "pb_complex_irreps", self.group._handle, self.index)

    @property
    def characters(self) -> Complexes:
        """The character on each conjugacy class (class_count,)."""
        shape = (self.group.class_count,)
        return filled(shape, np.complex128, "pb_complex_characters", self.group._handle, self.index)


GroupLike = Group | str
IrrepLike = Irrep | str | int
ComplexIrrepLike = ComplexIrrep | str | int


def as_group(group: GroupLike) -> Group:
    """A group, given itself or its name."""
    return group if isinstance(group, Group) else Group(group)
