"""The times and peaks of the fitting commands in doc/speed.md, on the scenes of particle_scenes.py.

Usage: fit.py FOLDER older|parallel|growth...

`older` runs release 1.1 too, whose Python package must be in the folder POLYBASIS_RELEASE_1_1.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from modes import star_of
from support import command


def timed(root, name, *flags, word="variability", before=(), environment=None):
    """The whole command's seconds, and its peak resident size in MiB."""
    star, group = star_of(root, name)
    with tempfile.TemporaryDirectory() as folder:
        words = [*before, *command(word, star, "--group", group, "-o", "out", *flags)]
        start, quiet = time.perf_counter(), dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        process = subprocess.Popen(words, cwd=folder, env=environment, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    assert status == 0, words
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def older(root):
    environment = os.environ | {"PYTHONPATH": os.environ["POLYBASIS_RELEASE_1_1"]}
    for name in ("portal", "ligand-pairs", "I/portal+count=3000"):
        ours, theirs = (
            timed(root, name, "--threads", 1, environment=e) for e in (None, environment)
        )
        print(
            f"{name}: {ours[0]:.1f} s and {ours[1]:.0f} MiB; release 1.1 {theirs[0]:.1f} s and "
            f"{theirs[1]:.0f} MiB; {theirs[0] / ours[0]:.1f} times as fast",
            flush=True,
        )


def parallel(root, name="O/motion+count=20000"):
    ranks = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"
    one, threads = (timed(root, name, "--threads", count)[0] for count in (1, 2))
    two = timed(root, name, "--threads", 1, before=ranks)[0]
    print(f"{name}: {one:.1f} s; two threads {one / threads:.2f}, two ranks {one / two:.2f} times")


def growth(root, cap=0.5):
    """With as many passes, and a cap in GiB that the larger set's cropped images pass."""
    for count in (10000, 100000):
        flags = "--threads", 1, "--passes", 6, "--memory", cap
        seconds, peak = timed(root, f"C5/missing+count={count}", *flags, word="relax")
        print(f"relax on {count} images: {seconds:.1f} s, {peak:.0f} MiB of {1024 * cap:.0f}")


if __name__ == "__main__":
    for part in sys.argv[2:]:
        {"older": older, "parallel": parallel, "growth": growth}[part](Path(sys.argv[1]).resolve())
