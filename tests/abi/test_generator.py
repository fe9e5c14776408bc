"""The bindings' generator, on a copy of the tree whose header is changed."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HEADER = "include/polybasis.h"
ADDITION = """
#define PB_LATER (-2)
typedef struct pb_later pb_later;
pb_status pb_later_new(const pb_group *group, const float *map /* or NULL */, int *count,
                       int *out, size_t out_len, pb_later **later);
"""
# What each language must say for the addition, written out by the rules of its C interface.
EXPECTED = {
    "lib/polybasis.map": ["    pb_later_new;\n"],
    "examples/python/polybasis/_abi.py": [
        "LATER = -2",
        "[GROUP, POINTER(c_float), POINTER(c_int), POINTER(c_int), c_size_t, POINTER(LATER)]",
    ],
    "examples/rust/src/sys.rs": [
        "pub const PB_LATER: c_int = -2;",
        "map: *const f32,",
        "later: *mut *mut pb_later,",
    ],
    "examples/julia/src/LibPolybasis.jl": [
        "function pb_later_new(group, map, count, out, out_len, later)",
        "later::Ptr{Ptr{pb_later}},",
    ],
    "examples/fortran/polybasis.f90": [
        "real(c_float), intent(in), optional :: map(*)",
        "integer(c_int), intent(inout) :: count, out(*)",
        "type(c_ptr), intent(inout) :: later",
    ],
}


@pytest.fixture
def tree(tmp_path):
    shutil.copytree(ROOT / "examples/bindings", tmp_path / "examples/bindings")
    for name in (HEADER, *EXPECTED):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def generate(tree, *flags):
    command = [tree / "examples/bindings/generate", *flags]
    return subprocess.run(command, capture_output=True, text=True)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def declare(tree, text):
    edit(tree / HEADER, "void pb_table_free(", text + "\nvoid pb_table_free(")


def test_an_addition_makes_every_file_stale_until_it_is_generated(tree):
    assert generate(tree, "--check").returncode == 0
    declare(tree, ADDITION)
    done = generate(tree, "--check")
    assert done.returncode == 1
    assert all(f"{name} is stale" in done.stderr for name in EXPECTED)
    assert "later" not in (tree / "lib/polybasis.map").read_text()

    assert generate(tree).returncode == 0
    for name, pieces in EXPECTED.items():
        assert all(piece in (tree / name).read_text() for piece in pieces), name
    assert generate(tree, "--check").returncode == 0


def test_an_edit_by_hand_is_stale(tree):
    edit(tree / "examples/rust/src/sys.rs", "*mut f32", "*mut f64")
    assert generate(tree, "--check").stderr.startswith("examples/rust/src/sys.rs is stale")


def test_a_new_version_gets_a_node_and_leaves_the_others(tree):
    before = (tree / "lib/polybasis.map").read_text()
    edit(tree / HEADER, "PB_VERSION_MINOR ", "PB_VERSION_MINOR 9")
    declare(tree, "int pb_later(void);")
    generate(tree)
    after = (tree / "lib/polybasis.map").read_text()
    assert after.startswith(before + "\nPOLYBASIS_1.9")
    assert "global:\n    pb_later;\n} POLYBASIS_1." in after


@pytest.mark.parametrize(
    "declaration",
    [
        "long pb_later(void);",
        "int pb_later(double x[3]);",
        "int pb_later(unsigned int x);",
        "extern int pb_later;",
        "#define PB_LATER(x) (x)",
        "typedef struct pb_later { int x; } pb_later;",
    ],
)
def test_what_cannot_be_declared_is_refused(tree, declaration):
    declare(tree, declaration)
    done = generate(tree)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("generate: ")
