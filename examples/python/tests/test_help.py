"""help() on each package shows what a user needs, and nothing private."""

import importlib
import inspect
import pickle
import pydoc
import re
import typing

import pytest

import polybasis

PACKAGES = ["polybasis", "polybasis.maps", "polybasis.particles"]


@pytest.fixture(params=PACKAGES)
def package(request):
    if request.param == "polybasis.particles":
        pytest.importorskip("pandas")
        pytest.importorskip("scipy")
    return importlib.import_module(request.param)


def test_help_has_every_public_name_and_no_private_one(package):
    text = pydoc.render_doc(package, renderer=pydoc.plaintext).partition("\nFILE\n")[0]
    for name in package.__all__:
        assert re.search(rf"^    (class )?{name}(\(| = )", text, re.MULTILINE), name
    # Python itself prints the first entries of these dictionaries.
    text = re.sub(r"__(annotations|dataclass_fields)__ = .*", "", text)
    named_tuples = {"_asdict", "_replace", "_make", "_fields", "_field_defaults", "_cls"}
    assert set(re.findall(r"(?<![\w)])_[a-z]\w*", text)) <= named_tuples
    assert not re.search(r"^    __(dir|getattr)__", text, re.MULTILINE)
    contents = re.search(r"PACKAGE CONTENTS\n((?: +.+\n)*)", text)[1]
    assert re.findall(r"^ +(\w+)", contents, re.MULTILINE) == (
        ["maps", "particles"] if package is polybasis else []
    )


def test_every_public_function_and_method_has_a_docstring(package):
    for each in filter(callable, (getattr(package, name) for name in package.__all__)):
        members = [value for name, value in vars(each).items() if not name.startswith("_")]
        for member in [each, *members]:
            if member is each or inspect.isroutine(member) or isinstance(member, property):
                assert member.__doc__, member


def test_the_public_names_serve_pickles_and_type_hints():
    assert b"polybasis._" not in pickle.dumps(polybasis.Basis("T", 2))
    assert typing.get_type_hints(polybasis.Symmetry)["group"] is polybasis.Group
