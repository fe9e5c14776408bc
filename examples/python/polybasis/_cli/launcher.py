"""Whether an MPI launcher has started this process, by the variables that they set."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from .._errors import Error

_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK")


def _first_number(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)


def is_first_rank() -> bool:
    """True too without MPI."""
    return not _first_number(_RANKS)


@contextlib.contextmanager
def world() -> Iterator[Any]:
    """mpi4py's communicator, or None for a process on its own."""
    if _first_number(_RANKS) is None or (_first_number(_SIZES) or 1) == 1:
        yield None
        return
    import mpi4py.run
    from mpi4py import MPI

    if MPI.COMM_WORLD.size == 1:
        raise Error("mpi4py sees one rank, so it was built for another MPI than the launcher's.")
    try:
        yield MPI.COMM_WORLD
    except BaseException:
        mpi4py.run.set_abort_status(1)  # or the others could wait for this rank for ever
        raise
