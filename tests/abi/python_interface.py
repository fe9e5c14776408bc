"""Prints the public interface of the `polybasis` package that Python finds, a fact a line.

Every line that a release printed must still be printed: that is what keeps its programs working.
"""

import importlib
import importlib.util
import inspect
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from enum import Enum

MODULES = ("polybasis", "polybasis.maps", "polybasis.particles")
COMMANDS = ("map", "plot", "reconstruct", "variability", "relax", "occupancy")


def parameters(name: str, function: Callable[..., object]) -> Iterator[str]:
    required = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name} takes {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {each.name} in place {place}"
        if each.default is each.empty:
            required.append(each.name)
        else:
            yield f"{name} takes {each.name}, by default {each.default!r}"
    yield f"{name} requires only ({', '.join(required)})"


def members(name: str, kind: type) -> Iterator[str]:
    for base in kind.__mro__[1:]:
        if base.__module__ == "builtins":
            yield f"{name} is a {base.__name__}"
    if issubclass(kind, Enum):
        yield from (f"{name}.{each.name} is {each.value}" for each in kind)
        return
    for member in {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}:
        if not member.startswith("_"):
            yield f"{name}.{member} exists"
            if inspect.isroutine(method := getattr(kind, member, None)) and is_ours(method):
                yield from parameters(f"{name}.{member}", method)
    # A result that needs private arguments is made only by the package.
    if not issubclass(kind, Exception) and not any(
        argument.startswith("_") for argument in inspect.signature(kind).parameters
    ):
        yield from parameters(name, kind)


def is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith("polybasis")


def names() -> Iterator[str]:
    for module in map(importlib.import_module, filter(importlib.util.find_spec, MODULES)):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield f"{name} exists"
            if inspect.isclass(value):
                yield from members(name, value)
            elif callable(value):
                yield from parameters(name, value)


def flags() -> Iterator[str]:
    """A command that the release lacks prints no help, and so has no flags."""
    for command in COMMANDS:
        words = [sys.executable, "-m", "polybasis", command, "--help"]
        shown = subprocess.run(words, capture_output=True, text=True)
        if shown.returncode == 0:
            usage = shown.stdout.partition(command)[2].partition("\n\n")[0]
            for flag in re.findall(r"(?<![\w-])--?[a-z][a-z-]*", usage):
                yield f"polybasis {command} takes {flag}"


if __name__ == "__main__":
    print(*sorted({*names(), *flags()}), sep="\n")
