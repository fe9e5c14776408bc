#!/usr/bin/env python3
"""Checks README.md and doc/*.md.

check_docs.py c COMPILER FLAG...  builds and runs each C block, as a program of its own
check_docs.py session INPUTS      runs each page's Python blocks in one namespace, and then its
                                  shell commands, in a copy of the folder INPUTS
check_docs.py links               follows the relative links of the READMEs, which the site lacks
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from pages import Block, Command, broken_links, code_blocks, commands

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
C_FLAGS = ["-std=c11", "-O1", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
# LAPACK can end a process with status 0, so a program must print this to pass.
END_MARK = "The documented code ran to its end."
# A number that is no part of a name, such as C7 or 7-fold. It may vary with the machine.
MEASURED_NUMBER = re.compile(r"(?<![\w.])-?\d+(\.\d+)?(?![\w-])")

# What was checked, and its failure or "".
Outcome = tuple[str, str]


def run_to_end(command: list[str], folder: str, shown: Sequence[str] = ()) -> str:
    """Runs a program whose output must have the shown lines, and returns its failure or ""."""
    result = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=600,
    )
    if result.returncode != 0 or END_MARK not in result.stdout:
        return f"{result.stdout}It stopped with status {result.returncode}."
    missing = [line for line in shown if wording(line) not in wording(result.stdout)]
    return f"{result.stdout}This output lacks: {missing}" if missing else ""


def wording(text: str) -> str:
    return " ".join(MEASURED_NUMBER.sub("#", text).split())


def run_c(page: Path, block: Block, compiler: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "block.c"), Path(folder, "block")
        source.write_text(f'#line {block.line} "{page}"\n{block.code}', encoding="utf-8")
        # Libraries come after the objects that call them, and a launcher before the compiler.
        split = next((i for i, word in enumerate(compiler) if word[0] == "-"), len(compiler))
        sources = [str(source), str(HERE / "mark_end.c"), f'-DEND_MARK="{END_MARK}"']
        command = [*compiler[:split], *C_FLAGS, *sources, *compiler[split:]]
        command += ["-Wl,--wrap=main", "-lm", "-pthread", "-o", str(program)]
        built = subprocess.run(command, capture_output=True, encoding="utf-8")
        if built.returncode != 0:
            return built.stderr or "Not built."
        return run_to_end([str(program)], folder)


def run_python(page: Path, blocks: list[Block], folder: str) -> str:
    # The blank lines make a traceback name the page's own lines.
    sources = ["\n" * (block.line - 1) + block.code for block in blocks]
    steps = [f"exec(compile({source!r}, {str(page)!r}, 'exec'), names)" for source in sources]
    script = ["names = {'__name__': '__main__'}", *steps, f"print({END_MARK!r})"]
    return run_to_end([sys.executable, "-c", "\n".join(script)], folder)


def run_command(command: Command, folder: str) -> str:
    script = f"{command.text}\necho '{END_MARK}'"
    return run_to_end(["bash", "-e", "-o", "pipefail", "-c", script], folder, command.shown)


def run_session(page: Path, name: str, inputs: str) -> Iterator[Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(inputs, folder, dirs_exist_ok=True)
        if blocks := code_blocks(page, "python"):
            yield f"{name}: Python", run_python(page, blocks, folder)
        for command in commands(page):
            yield f"{name}: {command.text}", run_command(command, folder)


def outcomes(root: Path, task: str, arguments: list[str]) -> Iterator[Outcome]:
    patterns = ["README.md", "examples/*/README.md" if task == "links" else "doc/*.md"]
    for page in (page for pattern in patterns for page in sorted(root.glob(pattern))):
        name = str(page.relative_to(root))
        if task == "links":
            yield name, "\n".join(f"Broken link: {link}" for link in broken_links(page))
        elif task == "c":
            for block in code_blocks(page, "c"):
                yield f"{name}:{block.line}", run_c(page, block, arguments)
        else:
            yield from run_session(page, name, arguments[0])


def check(root: Path, task: str, arguments: list[str]) -> bool:
    """Passes if there is something to check, and none of it fails."""
    failures = []
    for name, failure in outcomes(root, task, arguments):
        print(f"FAILED {name}\n{failure}" if failure else f"ok {name}", flush=True)
        failures.append(failure)
    if not failures:
        print(f"FAILED: found nothing to check for {task}")
    return bool(failures) and not any(failures)


def main(arguments: list[str]) -> int:
    match arguments:
        case ["c", _, *_] | ["session", _] | ["links"]:
            return 0 if check(ROOT, arguments[0], arguments[1:]) else 1
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
