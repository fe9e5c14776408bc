"""Whether a launcher has started this process as one of several, by the variables that it sets."""

import contextlib
import importlib.util
import os
from collections.abc import Iterator
from typing import Any

from .._errors import Error

# These are read before Slurm's variables, which under mpirun describe only its daemons.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE")
_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK")
_CURE = (
    "Use mpirun, or srun with --mpi=pmix or --mpi=pmi2 (`srun --mpi=list` has those of this "
    "cluster). If each task has outputs of its own, give --no-mpi."
)


def _first_number(*names: str) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)


def _is_typed_in_a_step() -> bool:
    """Whether the shell of `srun --pty` started this process, so that no other task runs it.

    The tasks of an srun in that shell inherit its variables, but not its terminal.
    """
    if "SLURM_PTY_PORT" not in os.environ or _first_number("SLURM_TASK_PID") == os.getpid():
        return False
    try:
        os.close(os.open(os.ctermid(), os.O_RDONLY))
    except OSError:
        return False
    return True


def _size() -> int | None:
    """The number of processes, if the launcher states it.

    SLURM_NTASKS will not do: a batch script has it too, and runs each of its commands once.
    """
    if size := _first_number(*_SIZES):
        return size
    return 1 if _is_typed_in_a_step() else _first_number("SLURM_STEP_NUM_TASKS")


def is_first_rank() -> bool:
    """Whether this process is rank 0, or runs without MPI."""
    return not _first_number(*_RANKS)


@contextlib.contextmanager
def world() -> Iterator[Any]:
    """mpi4py's communicator, or None for a process on its own."""
    size, has_rank = _size(), _first_number(*_RANKS) is not None
    if size == 1 or (size is None and not has_rank):
        yield None
        return
    if not has_rank:
        raise Error(
            f"{size} tasks were started without ranks for MPI, so each would run the whole job "
            f"into the same files. {_CURE}"
        )
    # PMIx states a rank but no size, which only MPI can then tell.
    if size is None and is_first_rank() and not importlib.util.find_spec("mpi4py"):
        yield None
        return
    import mpi4py.run
    from mpi4py import MPI

    if MPI.COMM_WORLD.size == 1 and (size or not is_first_rank()):
        raise Error(
            f"mpi4py sees one rank, so it was built for another MPI than the launcher's. {_CURE}"
        )
    try:
        yield MPI.COMM_WORLD if MPI.COMM_WORLD.size > 1 else None
    except BaseException:
        mpi4py.run.set_abort_status(1)  # or the others could wait for this rank for ever
        raise
