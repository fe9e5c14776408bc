#!/usr/bin/env python3
"""Checks README.md and doc/*.md.

check_docs.py c COMPILER FLAG...  builds and runs each C block, as a program of its own
check_docs.py python              runs the Python blocks of each page, in one namespace
check_docs.py links               follows each relative link, in the examples' pages too
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pages import Block, broken_links, code_blocks

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
C_FLAGS = ["-std=c11", "-O1", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
# LAPACK can end a process with status 0, so a program must print this to pass.
END_MARK = "The documented code ran to its end."

# What was checked, and its failure or "".
Outcome = tuple[str, str]


def run_to_end(command: list[str]) -> str:
    """Runs a program in an empty folder, and returns its failure or ""."""
    with tempfile.TemporaryDirectory() as folder:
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
    if result.returncode == 0 and END_MARK in result.stdout:
        return ""
    return f"{result.stdout}It stopped with status {result.returncode}."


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
        return run_to_end([str(program)]) if built.returncode == 0 else built.stderr or "Not built."


def run_python(page: Path, blocks: list[Block]) -> str:
    # The blank lines make a traceback name the page's own lines.
    sources = ["\n" * (block.line - 1) + block.code for block in blocks]
    steps = [f"exec(compile({source!r}, {str(page)!r}, 'exec'), names)" for source in sources]
    script = ["names = {'__name__': '__main__'}", *steps, f"print({END_MARK!r})"]
    return run_to_end([sys.executable, "-c", "\n".join(script)])


def outcomes(root: Path, task: str, compiler: list[str]) -> Iterator[Outcome]:
    patterns = ["README.md", "doc/*.md", *(["examples/*/README.md"] if task == "links" else [])]
    for page in (page for pattern in patterns for page in sorted(root.glob(pattern))):
        name = str(page.relative_to(root))
        if task == "links":
            yield name, "\n".join(f"Broken link: {link}" for link in broken_links(page))
        elif task == "c":
            for block in code_blocks(page, "c"):
                yield f"{name}:{block.line}", run_c(page, block, compiler)
        elif blocks := code_blocks(page, "python"):
            yield name, run_python(page, blocks)


def check(root: Path, task: str, compiler: list[str]) -> bool:
    """Passes if there is something to check, and none of it fails."""
    failures = []
    for name, failure in outcomes(root, task, compiler):
        print(f"FAILED {name}\n{failure}" if failure else f"ok {name}", flush=True)
        failures.append(failure)
    if not failures:
        print(f"FAILED: found nothing to check for {task}")
    return bool(failures) and not any(failures)


def main(arguments: list[str]) -> int:
    match arguments:
        case ["c", _, *_] | ["python"] | ["links"]:
            return 0 if check(ROOT, arguments[0], arguments[1:]) else 1
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
