"""Times a C function beside a peer, so that neither side pays for Python."""

import contextlib
import ctypes
import os
import sys
import time

import numpy as np

LIBRARY = ctypes.CDLL(os.environ["POLYBASIS_LIBRARY"])
HEADER = "\n| work | polybasis | peer | peer's time | times as fast |\n|---|---|---|---|---|"
# Our seconds and the peer's, for each race so far.
RESULTS = []


def best_times(runs, rounds):
    """In seconds of this thread. The runs take turns, so that a busy spell hits all alike."""
    best = [np.inf] * len(runs)
    for _ in range(rounds):
        for side, run in enumerate(runs):
            start = time.thread_time()
            run()
            best[side] = min(best[side], time.thread_time() - start)
    return best


def race(work, peer, ours, theirs, units=1, unit="", rounds=15):
    """Prints the best time of each, and their ratio."""
    best = best_times((ours, theirs), rounds)
    RESULTS.append([seconds / units for seconds in best])
    times = [readable(seconds) + unit for seconds in RESULTS[-1]]
    print(f"| {work} | {times[0]} | {peer} | {times[1]} | {best[1] / best[0]:.2f} |", flush=True)


def readable(seconds):
    for name, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds * 1e9:.3g} ns"


def c_call(function, *arguments):
    """Each array becomes a pointer and a length."""
    flat = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            flat += [ctypes.c_void_p(argument.ctypes.data), ctypes.c_size_t(argument.size)]
        else:
            flat.append(argument)
    return lambda: function(*flat)


def refuse_failure(status, *_):
    if status != 0:
        sys.exit(f"polybasis failed with status {status}.")


def library_function(name, library=LIBRARY):
    function = library[name]
    function.errcheck = refuse_failure
    return function


def new_handle(name, *arguments, library=LIBRARY):
    handle = ctypes.c_void_p()
    library_function(name, library)(*arguments, ctypes.byref(handle))
    return handle


@contextlib.contextmanager
def c_basis(group, degree, irrep=-1, library=LIBRARY):
    """A pb_basis, and its size."""
    library.pb_basis_size.restype = ctypes.c_size_t
    handle = new_handle("pb_group_new", group.encode(), library=library)
    basis = new_handle("pb_basis_new", handle, 0, degree, irrep, None, library=library)
    yield basis, library.pb_basis_size(basis)
    library.pb_basis_free(basis)
    library.pb_group_free(handle)


def our_call(name, *arguments):
    return c_call(library_function(name), *arguments)


def counted(array):
    """An input as the library takes it: the count of its lines, then its address."""
    return ctypes.c_size_t(len(array)), ctypes.c_void_p(array.ctypes.data)
