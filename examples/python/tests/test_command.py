"""One command for the package's verbs and the C tool's, which keeps to its share of the machine."""

import os
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from support import assert_refused, run

import polybasis
from polybasis._cli import arguments, dispatch

CLI = Path(__file__).resolve().parents[2] / "cli"


def python(code, *words, **settings):
    command = [sys.executable, "-c", code, *words]
    return subprocess.run(command, capture_output=True, text=True, **settings)


def test_one_help_lists_every_command():
    listed = re.search(r"Commands:\n(.*?)\n\n", run("--help").stdout, re.DOTALL)[1]
    names = [line.split()[0] for line in listed.splitlines()]
    assert names == [*arguments.COMMANDS, *dispatch._TOOL_COMMANDS]


def test_the_tools_commands_run_and_hand_back():
    done = run("eval", "I", "--max-degree", 6, "--irrep", "A", "-", input="2 3 6")
    assert "-0.2537373375" in done.stdout
    assert run("help", "map").stdout == run("map", "--help").stdout != ""
    assert run("--version").stdout == f"polybasis {polybasis.__version__}\n"


def test_without_the_tool_it_says_what_to_install():
    code = "from polybasis._cli import dispatch as d; d._find_tool = lambda: None; exit(d.main())"
    assert_refused(python(code, "info", "I"), "polybasis-tools")
    assert "polybasis-tools" in python(code, "--help").stdout


@pytest.mark.parametrize("command", arguments.COMMANDS)
def test_the_man_page_and_the_completion_have_every_option(command):
    options = set(re.findall(r"(?<![\w-])--[a-z-]+", run(command, "--help").stdout))
    page = (CLI / "polybasis.1").read_text().replace("\\-", "-")
    assert {option for option in options if option not in page} == set()

    script = f"""
        . {CLI}/polybasis.bash
        polybasis() {{ "{sys.executable}" -m polybasis "$@"; }}
        COMP_LINE="polybasis {command} --" COMP_POINT=99
        _polybasis polybasis
        echo "${{COMPREPLY[@]}}"
    """
    assert set(subprocess.check_output(["bash", "-c", script], text=True).split()) == options


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_blas_starts_no_threads_in_a_command(data):
    code = (
        "import os; from polybasis._cli.main import main; main(); "
        "print(len(os.listdir('/proc/self/task')))"
    )
    # tqdm's monitor is the one thread that may remain.
    code = "import tqdm; tqdm.tqdm.monitor_interval = 0; " + code
    flags = ["map", data / "relion/I2.mrc", "--group=I", "--degree=10", "--threads=1"]
    done = python(code, *flags, env=os.environ | {"OPENBLAS_NUM_THREADS": "2"})
    assert done.stdout.splitlines()[-1] == "1"


@pytest.mark.skipif(sys.platform != "linux", reason="macOS has no limit on address space")
def test_available_memory_follows_the_process_limit():
    limit = polybasis.available_memory() // 2
    done = python(
        "import polybasis; print(polybasis.available_memory())",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)),
    )
    assert int(done.stdout) == limit


def test_the_public_names_come_at_first_use():
    code = (
        "import sys, polybasis; assert 'numpy' not in sys.modules; "
        "assert 'Basis' in dir(polybasis); from polybasis import *; print(Group('I').order)"
    )
    assert python(code).stdout == "60\n"
    assert not hasattr(polybasis, "absent")
