"""Builds the C library and the C tool with Meson, and puts them in the wheel.

On Linux the wheel also takes OpenBLAS from scipy-openblas32; macOS has Accelerate. With
POLYBASIS_SYSTEM_LIBRARY=1 it holds Python alone, as a distribution's package does.
"""

import importlib.metadata
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import setuptools
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist
from setuptools.errors import CompileError, PlatformError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[no-redef]

HERE = Path(__file__).resolve().parent
# A source distribution has what Meson needs in this folder. In a checkout it is two folders up.
SDIST_FOLDER = "library"
SOURCE = HERE / SDIST_FOLDER if (HERE / SDIST_FOLDER).is_dir() else HERE.parent.parent
SOURCE_PARTS = (
    "meson.build",
    "meson_options.txt",
    "include",
    "lib",
    "examples/meson.build",
    "examples/c",
    "examples/cli",
    "examples/packaging/cmake",
    "tests/meson.build",
)
BUNDLES_OPENBLAS = sys.platform != "darwin"


def run(*command: object) -> None:
    words = [str(word) for word in command]
    if subprocess.run(words).returncode != 0:
        raise CompileError(f"The C library was not built: {shlex.join(words)} failed.")


def check_compiler() -> None:
    if not any(
        map(shutil.which, shlex.split(os.environ.get("CC", ""))[:1] or ["cc", "gcc", "clang"])
    ):
        raise PlatformError(
            "Building polybasis needs a C compiler. Install gcc or clang (on macOS: "
            "xcode-select --install), or install a wheel that was built elsewhere."
        )


def bundle_openblas(folder: Path) -> list[str]:
    """Copies OpenBLAS, what it needs and its licence, and gives Meson's options to link it."""
    package = importlib.metadata.distribution("scipy-openblas32")
    for file in package.files or ():
        if ".so" in file.suffixes or file.name.startswith("LICENSE"):
            shutil.copy(file.locate(), folder / file.name.replace("LICENSE", "LICENSE-openblas"))
    flags = [*shlex.split(os.environ.get("LDFLAGS", "")), f"-L{folder}", "-Wl,-rpath,$ORIGIN"]
    flags.append(f"-Wl,-rpath-link,{folder}")
    return ["-Dblas=scipy_openblas", "-Dblas_symbol_prefix=scipy_", f"-Dc_link_args={flags!r}"]


def build_native(target: Path) -> None:
    """Fills `target` with bin/polybasis and lib/, where polybasis/_bundle.py looks for them."""
    check_compiler()
    shutil.rmtree(target, ignore_errors=True)
    (target / "lib").mkdir(parents=True)
    options = bundle_openblas(target / "lib") if BUNDLES_OPENBLAS else []
    with tempfile.TemporaryDirectory() as work:
        build, prefix = Path(work, "build"), Path(work, "prefix")
        options += [f"--prefix={prefix}", "--libdir=lib", "--default-library=shared", "--strip"]
        run("meson", "setup", build, SOURCE, "-Dtests=disabled", *options)
        run("meson", "install", "-C", build)
        shutil.copytree(prefix / "bin", target / "bin")
        # A wheel has no links, so the library is copied under its soname.
        soname = "libpolybasis.1.dylib" if sys.platform == "darwin" else "libpolybasis.so.1"
        shutil.copy(prefix / "lib" / soname, target / "lib")


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        root = HERE if self.editable_mode else Path(self.build_lib).resolve()
        build_native(root / "polybasis" / "_native")


class SdistWithLibrary(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, [f for f in files if not f.startswith("build/")])
        for part in SOURCE_PARTS:
            copy = Path(base_dir, SDIST_FOLDER, part)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if (SOURCE / part).is_dir():
                shutil.copytree(SOURCE / part, copy, dirs_exist_ok=True)
            elif not copy.exists():
                shutil.copy(SOURCE / part, copy)


class PlatformWheel(bdist_wheel):
    """Through ctypes, one wheel serves every Python 3 on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class PlatformDistribution(setuptools.Distribution):
    def has_ext_modules(self) -> bool:
        return True


def manual_files() -> list[tuple[str, list[str]]]:
    """The man page and the completion. setuptools wants them below this folder, by their names."""
    places = {
        "polybasis.1": "share/man/man1/polybasis.1",
        "polybasis.bash": "share/bash-completion/completions/polybasis",
    }
    for name, place in places.items():
        (HERE / "build" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SOURCE / "examples/cli" / name, HERE / "build" / place)
    return [(os.path.dirname(place), [f"build/{place}"]) for place in places.values()]


def settings() -> dict[str, Any]:
    if os.environ.get("POLYBASIS_SYSTEM_LIBRARY", "0") not in ("", "0"):
        # The system's C tool is the command then.
        return {"cmdclass": {"sdist": SdistWithLibrary}, "entry_points": {"console_scripts": []}}
    if not (SOURCE / "include/polybasis.h").exists():
        sys.exit("The C sources of polybasis are missing: build in a whole checkout or an sdist.")
    openblas = ["scipy-openblas32>=0.3.28"] if BUNDLES_OPENBLAS else []
    return {
        "setup_requires": ["meson>=1.0.1", "ninja", *openblas],
        "cmdclass": {
            "bdist_wheel": PlatformWheel,
            "build_py": BuildWithLibrary,
            "sdist": SdistWithLibrary,
        },
        "distclass": PlatformDistribution,
        "entry_points": {"console_scripts": ["polybasis = polybasis._cli.dispatch:main"]},
        "data_files": manual_files(),
    }


setuptools.setup(license="BSD-3-Clause", **settings())
