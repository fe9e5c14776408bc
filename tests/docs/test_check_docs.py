"""The check of the docs fails when it should."""

import os

import pytest
from check_docs import check


def c_program(body):
    return f"```c\n#include <stdlib.h>\nint main(void) {{ {body} }}\n```\n"


def console(shown):
    return f"```console\n$ polybasis echo C7 has \\\n  3.5% at -2\n{shown}\n```\n"


@pytest.mark.parametrize(
    ("task", "text", "passes"),
    [
        ("c", c_program("return 0;"), True),
        ("c", c_program("return 0;") + c_program("return 1;"), False),
        ("c", c_program("exit(0);"), False),
        ("c", c_program("int unused;"), False),
        ("c", "```cpp\nint main() {}\n```\n", False),
        ("session", "```python\nx = 1\n```\n- item\n  ```python\n  assert x\n  ```\n", True),
        ("session", "```python\nx = 0\n```\n- item\n  ```python\n  assert x\n  ```\n", False),
        ("session", "```python\nimport os\nassert os.listdir() == ['polybasis']\n```\n", True),
        ("session", "```python\nraise SystemExit(0)\n```\n", False),
        ("session", "```sh\npip install nothing\npolybasis true  # a comment\n```\n", True),
        ("session", "```sh\npolybasis true\necho 1 | polybasis false\n```\n", False),
        ("session", "```python\nopen('x', 'w')\n```\n```sh\npolybasis cat x\n```\n", True),
        ("session", "```sh\npolybasis cat x\n```\n", False),
        ("session", console("C7   has 3.4% at 1"), True),
        ("session", console("C6 has 3.5% at -2"), False),
        ("session", console("C7 lacks 3.5% at -2"), False),
        ("links", "# A `b`, c\n[x](README.md#a-b-c) [y](#a-b-c) `f[i](x)`\n", True),
        ("links", "[x](missing.md)\n", False),
        ("links", "# A\n[x](README.md#b)\n", False),
    ],
)
def test_verdict(tmp_path, monkeypatch, task, text, passes):
    (tmp_path / "README.md").write_text(text)
    inputs = tmp_path / "inputs"
    inputs.mkdir()
    (inputs / "polybasis").write_text('#!/bin/sh\nexec "$@"\n')
    (inputs / "polybasis").chmod(0o755)
    monkeypatch.setenv("PATH", str(inputs), prepend=os.pathsep)
    assert check(tmp_path, task, ["cc" if task == "c" else str(inputs)]) == passes
