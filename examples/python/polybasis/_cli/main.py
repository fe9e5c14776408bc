"""Runs a command, and turns each failure into one line and an exit status."""

import io
import os
import signal
import sys
import warnings

from .._errors import Error
from . import launcher
from .arguments import PARTICLE_COMMANDS, PROGRAM, parse

_EXTRAS = {
    "maps": ("mrcfile", "gemmi", "matplotlib", "tqdm", "pandas", "scipy"),
    "mpi": ("mpi4py",),
}
_BLAS_THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "OMP_NUM_THREADS",
)


def limit_blas_to_one_thread() -> None:
    """Keeps BLAS's threads from competing with the library's. Call it before NumPy loads."""
    os.environ.update(dict.fromkeys(_BLAS_THREAD_VARIABLES, "1"))


def main() -> int:
    """The exit status: 0, 1 for a failure, 2 for wrong usage, 128 + n for signal n.

    The C tool of any release calls this function by its name.
    """
    limit_blas_to_one_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # An exception, unlike the default action, removes unfinished files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _run()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return fail("Interrupted.", 128 + signal.SIGINT)
    except BrokenPipeError:
        _drop_output()
        return 128 + signal.SIGPIPE
    except ModuleNotFoundError as error:
        for extra, names in _EXTRAS.items():
            if str(error.name).partition(".")[0] in names:
                return fail(
                    f"This needs the extra `{extra}` ({error}): pip install {' '.join(names)}, "
                    f"or your distribution's {', '.join(f'python3-{name}' for name in names)}."
                )
        raise
    except MemoryError as error:
        # The package's own message already says what would help. Those of the C library and of
        # NumPy get the advice added.
        if isinstance(error, Error) and error.status is None:
            return fail(str(error))
        return fail(
            f"{str(error) or 'Out of memory.'} A coarser --resolution needs less; see --memory."
        )
    except (Error, OSError) as error:
        _drop_output()
        return fail(str(error))
    return 0


def _run() -> None:
    arguments = parse()
    notes: list[Warning | str] = []

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        notes.append(message)
        if launcher.is_first_rank() or getattr(arguments, "no_mpi", False):
            print(f"{PROGRAM}: warning: {message}", file=sys.stderr)

    warnings.showwarning = show_warning
    # Imported late, so that --help works without the extra.
    if arguments.command == "map":
        from . import map_command

        map_command.run(arguments, notes)
    elif arguments.command in PARTICLE_COMMANDS:
        from . import particle_commands

        particle_commands.run(arguments, notes)
    else:
        from . import plot_command

        plot_command.run(arguments)


def fail(message: str, status: int = 1) -> int:
    """Reports a failure in one line, and gives its exit status."""
    print(f"{PROGRAM}: error: {' '.join(message.split())}", file=sys.stderr)
    return status


def _drop_output() -> None:
    """Python flushes standard output at exit, and would report a failure to write it again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
