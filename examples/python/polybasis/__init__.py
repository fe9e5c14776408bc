"""Real, orthonormal functions that transform as the irreps of a finite point group.

Start from `Group` and `Basis` for functions on the sphere, and from `Ball` and `find_symmetry` for
density maps. `polybasis.maps` reads MRC files and reports their symmetry, and `polybasis.particles`
finds what breaks it in particle images. This package is a binding of the C library libpolybasis,
which is loaded at first use.

The docstrings give an array's shape in parentheses, where "..." stands for any leading axes, which
the result keeps. A map is indexed [z][y][x], but a point is (x, y, z). A group may be given by its
name, an irrep by its symbol or number, and a rotation as a matrix (3, 3) or a SciPy Rotation.

Three keywords recur:

- `threads` is the number of threads, where 0 means one for each processor.
- `memory_cap` is the most memory that the work may take, in bytes.
- `progress` is called with the fraction of the work that is done. An exception that it raises stops
  the work.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "1.2.0"

# NumPy is imported late, because the command must limit BLAS's threads before that.
if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = importlib.import_module("._api", __name__)
            globals().update({each: getattr(api, each) for each in ["__all__", *api.__all__]})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
