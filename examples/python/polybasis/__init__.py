"""Real, orthonormal functions that transform as the irreps of a finite point group.

This is a binding of the C library libpolybasis, which is loaded at first use.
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
        __getattr__("__all__")  # which also replaces this function: see _help.publish()
        return dir(importlib.import_module(__name__))
