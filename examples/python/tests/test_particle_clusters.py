"""Launchers, the ranks' memory and messages, and what is refused before any work."""

import contextlib
import os
import re
import resource
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from particle_tables import write_star
from simulated import particle_table
from support import assert_refused, run

from polybasis import Error, FileError, OutOfMemoryError, _outputs
from polybasis._cli import launcher
from polybasis.particles import Particles, memory
from polybasis.particles.box import cropped_source
from polybasis.particles.ranks import Ranks

GIB = 2**30
STEP = {"SLURM_PROCID": "1", "SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4"}


@pytest.fixture
def launch(monkeypatch):
    """What the commands take for their world, given these variables and an MPI of so many ranks."""

    def world(variables, size):
        comm = SimpleNamespace(size=size)
        package = SimpleNamespace(MPI=SimpleNamespace(COMM_WORLD=comm), __spec__=True)
        monkeypatch.setitem(sys.modules, "mpi4py", package)
        monkeypatch.setitem(sys.modules, "mpi4py.run", package)
        monkeypatch.setattr(os, "environ", variables)
        with launcher.world() as found:
            return found and found.size

    return world


@pytest.mark.parametrize(
    ("variables", "size"),
    [
        ({}, None),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, None),  # a batch script
        ({"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0"}, None),
        (STEP | {"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "1"}, None),
        (STEP | {"PMIX_RANK": "1"}, 4),
        (STEP | {"PMI_RANK": "1", "PMI_SIZE": "4"}, 4),
        ({"PMIX_RANK": "0"}, 4),
    ],
)
def test_mpi_is_used_where_a_launcher_has_started_ranks(launch, variables, size):
    assert launch(variables, 4) == size


@pytest.mark.parametrize("variables", [STEP, STEP | {"PMIX_RANK": "1"}, {"PMIX_RANK": "1"}])
def test_tasks_that_mpi_does_not_join_are_refused(launch, variables):
    with pytest.raises(Error, match="--mpi=pmix"):
        launch(variables, 1)


def test_a_command_that_is_typed_in_sruns_shell_runs_alone(launch, monkeypatch, tmp_path):
    shell = STEP | {"SLURM_PROCID": "0", "SLURM_PTY_PORT": "4000", "SLURM_TASK_PID": "0"}
    monkeypatch.setattr(os, "ctermid", lambda: tmp_path / "terminal")
    with pytest.raises(Error, match="4 tasks"):
        launch(shell, 1)
    (tmp_path / "terminal").touch()
    assert launch(shell, 1) is None


def test_srun_without_ranks_writes_nothing(tmp_path):
    arguments = "occupancy", "absent.star", "--group", "C2", "-o", "out"
    settings = {"env": os.environ | STEP, "cwd": tmp_path}
    assert_refused(run(*arguments, **settings), "--no-mpi")
    assert_refused(run(*arguments, "--no-mpi", **settings), "absent.star")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "mount", "name"),
    [("0::", "", "memory.max"), ("4:cpu,memory:", "memory", "memory.limit_in_bytes")],
)
def test_a_cgroups_limit_is_divided_among_the_ranks_in_it(tmp_path, line, mount, name):
    job = tmp_path / "sys/fs/cgroup" / mount / "job"
    (tmp_path / "proc/self").mkdir(parents=True)

    def share(of_job, of_task):
        limits = []
        for task in range(4):
            (job / f"task_{task}").mkdir(parents=True, exist_ok=True)
            (job / name).write_text(f"{of_job}\n")
            (job / f"task_{task}" / name).write_text(f"{of_task}\n")
            (tmp_path / "proc/self/cgroup").write_text(f"9:pids:/\n{line}/job/task_{task}\n")
            limits.append(memory.shared_limits(tmp_path))
        return memory.least_share(limits) / 0.75

    assert share(16000, "max") == 4000
    assert share(16000, 2000) == 2000
    assert share("max", "max") == os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 4


@contextlib.contextmanager
def limited(kind, size):
    usual = resource.getrlimit(kind)
    resource.setrlimit(kind, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(kind, usual)


@pytest.mark.skipif(sys.platform != "linux", reason="macOS has no such limits")
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_limit_on_each_process_is_not_divided(kind, monkeypatch):
    four = SimpleNamespace(rank=0, size=4, allgather=lambda value: [value] * 4)
    monkeypatch.setattr(memory, "shared_limits", lambda: {("machine",): 8000 * GIB})
    assert Ranks(four, 1, None).memory_cap == 0.75 * 2000 * GIB
    with limited(kind, 1000 * GIB):
        # This process has mapped some of that already.
        assert 0.75 * 900 * GIB < Ranks(four, 1, None).memory_cap < 0.75 * 1000 * GIB


MESSAGES = """
import numpy as np
from mpi4py import MPI
from polybasis.particles import ranks as module

class Narrow:
    '''A communicator whose counts overflow at 1000 bytes, as MPI's do at 2 GiB.'''
    rank, size = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size
    def __getattr__(self, name):
        def checked(value, *more):
            size = value.nbytes if name.istitle() else len(MPI.pickle.dumps(value))
            assert size <= 1000, name
            return getattr(MPI.COMM_WORLD, name)(value, *more)
        return checked

def value(rank):
    grid = np.arange(1200.0).reshape(30, 40) + rank
    return [grid, grid.T, grid[::2, ::3], grid[:0], "x" * 5000 * rank]

def same(one, other):
    return all(np.array_equal(a, b) for a, b in zip(one, other, strict=True))

module._BYTES_A_MESSAGE = 1000
ranks = module.Ranks(Narrow(), 1, None)
first = ranks.of_first(value(ranks.rank))
assert same(first, value(0))
first[0] += 1
assert all(same(each, value(rank)) for rank, each in enumerate(ranks.each(value(ranks.rank))))
assert ranks.each("y" * 5000 * ranks.rank) == ["", "y" * 5000]
ranks.add_up(total := value(ranks.rank)[0])
assert same(total, value(0)[0] + value(1)[0])
print("done")
"""


def test_no_message_is_longer_than_mpi_can_count():
    if not shutil.which("mpirun"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no mpirun.")
    allowed = {f"OMPI_{name}": "1" for name in ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM")}
    words = "mpirun", "--oversubscribe", "-n", "2", sys.executable, "-m", "mpi4py", "-c", MESSAGES
    done = subprocess.run(
        words, env=os.environ | allowed, capture_output=True, text=True, timeout=300
    )
    assert done.stdout.count("done") == 2, done.stderr


def test_a_job_that_cannot_fit_is_told_only_what_helps(tmp_path, rng, monkeypatch):
    particles = Particles(write_star(tmp_path, particle_table(rng, 10)))

    def side(resolution, cap, allowed=100):
        monkeypatch.setattr(memory, "shared_limits", lambda: {("machine",): allowed * GIB / 0.75})
        ranks = Ranks(None, 1, int(cap * GIB))
        return cropped_source(particles, ranks, resolution, lambda n: GIB * (n / 10) ** 3, 16).side

    def advice(*settings):
        with pytest.raises(OutOfMemoryError) as refusal:
            side(*settings)
        return {flag: float(n) for flag, n in re.findall(r"--(\w+) ([\d.]+)", str(refusal.value))}

    both = advice(6, 5)
    assert side(both["resolution"], 5) == 16
    assert side(6, both["memory"]) == 20
    assert list(advice(6, 5, 5)) == ["resolution"]
    assert list(advice(6, 1)) == ["memory"]
    assert not advice(6, 1, 1)


def test_maps_that_the_disk_cannot_take_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=GIB, free=1000))
    paths = [tmp_path / "a.mrc", tmp_path / "b.mrc"]
    _outputs.check_room(paths, 500)
    with pytest.raises(FileError, match="another disk"):
        _outputs.check_room(paths, 501)
