"""The bindings agree with the header, and the check reports each kind of slip in each language."""

import re

import pytest

from . import header
from .check import BINDINGS, HEADER

# Each slip is a pattern, its replacement at the first match, and what the report must say.
SLIPS = {
    "Python": {
        "name": (r'"pb_eval"', '"pb_evil"', "pb_evil: is not in the header"),
        "count": (r"(pb_group_order.*?GROUP)", r"\1, c_int", "pb_group_order: has 2 arguments"),
        "type": (r"(pb_eval_float.*?)FLOATS", r"\1DOUBLES", "argument out is double *"),
        "handle": (r"(pb_group_order.*?)GROUP", r"\1BASIS", "argument group is pb_basis *"),
        "result": (r"(pb_basis_size.*?)c_size_t", r"\1c_int", "pb_basis_size: returns int"),
        "constant": (r"MAX_DEGREE = 4096", "MAX_DEGREE = 2048", "PB_MAX_DEGREE: is 2048"),
        "status": (r"CANCELLED = 6", "CANCELLED = 7", "PB_ERROR_CANCELLED: is 7"),
        "callback": (r"(CFUNCTYPE\(c_int, )c_double", r"\1c_float", "argument fraction is float"),
    },
    "Rust": {
        "name": (r"fn pb_eval\(", "fn pb_evil(", "pb_evil: is not in the header"),
        "count": (r"(fn pb_group_order\()", r"\1n: c_int, ", "pb_group_order: has 2 arguments"),
        "type": (r"\*mut f32", "*mut f64", "argument out is double *"),
        "const": (r"xyz: \*const", "xyz: *mut", "argument xyz is double *"),
        "order": (r"left(: c_int, )right", r"right\1left", "argument left is named right"),
        "alias": (r"pb_status = c_int", "pb_status = usize", "pb_eval: returns size_t"),
        "constant": (r"= -1;", "= 1;", "PB_ALL_IRREPS: is 1"),
        "callback": (r"fraction: f64", "fraction: f32", "argument fraction is float"),
        "convention": (r'extern "C" fn', "fn", 'not extern "C"'),
    },
    "Julia": {
        "name": (r"pb_eval\((.*?)pb_eval\(", r"pb_evil(\1pb_evil(", "pb_eval: is missing"),
        "count": (r"(pb_version\()(.*?pb_version\()", r"\1n\2n::Cint", "has 1 arguments"),
        "type": (r"Ptr\{Cfloat\}", "Ptr{Cdouble}", "argument out is double *"),
        "wrapper": (r"left, right\)", "right, left)", "pb_group_product differs"),
        "result": (r"(\.pb_basis_size.*?)Csize_t", r"\1Cint", "pb_basis_size: returns int"),
        "constant": (r"Cint\(4096\)", "Cint(2048)", "PB_MAX_DEGREE: is 2048"),
        "callback": (r"\(Cdouble, Ptr", "(Cfloat, Ptr", "argument fraction is float"),
        "syntax": (r"function pb_version\(\)", "function pb_version((", "syntax error"),
    },
    "Fortran": {
        "name": (r"function pb_eval\(", "function pb_evil(", "pb_evil: is not in the header"),
        "count": (r"pb_group_order\(group\)", "pb_group_order()", "has 0 arguments"),
        "type": (r"real\(c_float\)", "real(c_double)", "argument out is double *"),
        "reference": (r", value :: threads", " :: threads", "argument threads is int *"),
        "shape": (r"xyz\(\*\)", "xyz(:)", "not of assumed size"),
        "constant": (r"CANCELLED = 6", "CANCELLED = 7", "PB_ERROR_CANCELLED: is 7"),
        "callback": (r"c_double(\), value :: fraction)", r"c_float\1", "fraction is float"),
        "convention": (r"(pb_version\(\)) bind\(c\)", r"\1", "not a plain bind(c)"),
    },
}


@pytest.fixture(scope="module")
def wanted():
    return header.read(HEADER)


@pytest.mark.parametrize("language", BINDINGS)
def test_binding_agrees(wanted, language):
    binding = BINDINGS[language]
    assert binding.problems(wanted, binding.source()) == []


@pytest.mark.parametrize(
    ("language", "slip"), [(language, slip) for language in BINDINGS for slip in SLIPS[language]]
)
def test_slip_is_reported(wanted, language, slip):
    pattern, replacement, report = SLIPS[language][slip]
    binding = BINDINGS[language]
    source = re.sub(pattern, replacement, binding.source(), count=1, flags=re.DOTALL)
    assert report in "\n".join(binding.problems(wanted, source))


def test_additions_to_the_header_are_missed_in_every_binding(tmp_path):
    grown = tmp_path / "grown.h"
    grown.write_text(f'#include "{HEADER}"\n#define PB_LATER (-2)\nint pb_later(void);\n')
    wanted = header.read(grown)
    for binding in BINDINGS.values():
        problems = binding.problems(wanted, binding.source())
        assert problems == ["pb_later: is missing", "PB_LATER: is missing"]
