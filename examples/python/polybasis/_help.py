"""Makes help() show a package's public names, and not the modules that define them."""

import dataclasses
import inspect
import sys
import typing
from collections.abc import Iterator, Mapping
from typing import Any


class _Listing:
    """A folder's import finder, but pkgutil.iter_modules() gets only the given subpackages.

    help() prints that list as "package contents", and has no other way to shorten it.
    """

    def __init__(self, finder: Any, subpackages: tuple[str, ...]) -> None:
        self._finder, self._subpackages = finder, subpackages

    def __getattr__(self, name: str) -> Any:
        return getattr(self._finder, name)

    def iter_modules(self, prefix: str = "") -> Iterator[tuple[str, bool]]:
        return ((prefix + name, True) for name in self._subpackages)


def publish(package: str, names: Mapping[str, Any], subpackages: tuple[str, ...] = ()) -> None:
    """Presents what `names["__all__"]` lists as the package's own, and hides the rest from help().

    New pickles then name the package. Older ones name the private modules, which must stay.
    """
    module, public = sys.modules[package], names["__all__"]
    for name in public:
        for each in getattr(names[name], "__mro__", [names[name]]):
            _adopt(each, package)
    special = [name for name in vars(module) if name.startswith("__")]
    listed = {*public, *special} - {"__dir__", "__getattr__"}
    vars(module)["__dir__"] = lambda: [*listed, *(vars(module).keys() & subpackages)]
    for folder in module.__path__:
        if finder := sys.path_importer_cache.get(folder):
            sys.path_importer_cache[folder] = typing.cast(Any, _Listing(finder, subpackages))


def _adopt(member: Any, package: str) -> None:
    home = getattr(member, "__module__", "")
    if not home.startswith(f"{package}."):
        return
    # Sphinx reads the comments on a result's fields from the module that its class names.
    if home.endswith(".results"):
        _hide_private_fields(member)
        return
    if dataclasses.is_dataclass(member):  # whose annotations only its own module can resolve
        member.__annotations__ = typing.get_type_hints(member)
    member.__module__ = package


def _hide_private_fields(kind: Any) -> None:
    signature = inspect.signature(kind.__init__)
    public = [each for name, each in signature.parameters.items() if not name.startswith("_")]
    kind.__init__.__signature__ = signature.replace(parameters=public)
