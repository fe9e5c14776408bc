"""The `polybasis` command: runs the package's own commands, and hands all else to the C tool."""

import os
import signal
import sys

from .. import _bundle
from .arguments import COMMANDS
from .main import fail, limit_blas_to_one_thread
from .main import main as run_here

_TOOL_COMMANDS = ("info", "irreps", "coeffs", "eval", "verify", "convert")


def main() -> int:
    """Runs the command and returns its exit status. The C tool answers --help, if it is there."""
    first = sys.argv[1] if len(sys.argv) > 1 else None
    if first in (*COMMANDS, "--version"):
        return run_here()
    tool = _find_tool()
    if tool is None and first in _TOOL_COMMANDS:
        return fail(
            f"'{first}' needs the C tool of polybasis. Install your distribution's "
            "polybasis-tools, or in the source folder: meson setup build && meson install -C build"
        )
    if tool is None:
        return run_here()
    limit_blas_to_one_thread()
    os.environ["POLYBASIS_PYTHON"] = sys.executable
    # Python ignores these two, and the tool would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(tool, [tool, *sys.argv[1:]])
    except OSError as error:
        return fail(f"Cannot run {tool}: {error.strerror}.")


def _find_tool() -> str | None:
    folders = [os.path.join(sys.prefix, "bin"), *filter(None, os.get_exec_path())]
    paths = [_bundle.TOOL, *(os.path.join(folder, "polybasis") for folder in folders)]
    return next(filter(_is_compiled_program, paths), None)


def _is_compiled_program(path: str) -> bool:
    """Tells the C tool from a script named polybasis, which would lead back to this command."""
    try:
        with open(path, "rb") as file:
            return os.access(path, os.X_OK) and file.read(2) != b"#!"
    except OSError:
        return False
