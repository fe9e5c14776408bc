"""The check of the docs fails when it should."""

import pytest
from check_docs import check


def c_program(body):
    return f"```c\n#include <stdlib.h>\nint main(void) {{ {body} }}\n```\n"


@pytest.mark.parametrize(
    ("task", "text", "passes"),
    [
        ("c", c_program("return 0;"), True),
        ("c", c_program("return 0;") + c_program("return 1;"), False),
        ("c", c_program("exit(0);"), False),
        ("c", c_program("int unused;"), False),
        ("c", "```cpp\nint main() {}\n```\n", False),
        ("python", "```python\nx = 1\n```\n- item\n  ```python\n  assert x\n  ```\n", True),
        ("python", "```python\nx = 0\n```\n- item\n  ```python\n  assert x\n  ```\n", False),
        ("python", "```python\nimport os\nassert not os.listdir()\n```\n", True),
        ("python", "```python\nraise SystemExit(0)\n```\n", False),
        ("links", "# A `b`, c\n[x](README.md#a-b-c) [y](#a-b-c) `f[i](x)`\n", True),
        ("links", "[x](missing.md)\n", False),
        ("links", "# A\n[x](README.md#b)\n", False),
    ],
)
def test_verdict(tmp_path, task, text, passes):
    (tmp_path / "README.md").write_text(text)
    assert check(tmp_path, task, ["cc"]) == passes
