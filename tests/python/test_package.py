"""The package agrees with the C headers and with its own documentation."""

import dataclasses
import doctest
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import newton3p
from newton3p import _linear, _nonlinear

ROOT = Path(__file__).parents[2]
HEADERS = re.sub(
    r"/\*.*?\*/",
    "",
    "".join(path.read_text() for path in sorted((ROOT / "include/newton3p").glob("*.h"))),
    flags=re.DOTALL,
)


def members(struct):
    """The name and type of each field but the pointers to functions."""
    body = re.search(r"typedef struct \{([^{}]*)\} " + struct + ";", HEADERS)[1]
    lines = [re.sub(r"\[\w+\]|\*|const ", "", line) for line in body.split(";") if "(" not in line]
    declarations = [line.replace(",", " ").split() for line in lines if line.strip()]
    return {name: kind for kind, *names in declarations for name in names if name != "reserved"}


def constants(enum):
    body = re.search(r"typedef enum \{([^{}]*)\} " + enum + ";", HEADERS)[1]
    return {name: int(value) for name, value in re.findall(r"N3P_(\w+) = (\d+)", body)}


def test_statuses_are_the_headers():
    ours = {status.name: status.value for status in newton3p.Status}
    assert constants("n3p_status") == ours


@pytest.mark.parametrize(
    ("report", "struct"),
    [(newton3p.Report, "n3p_report"), (newton3p.LinearReport, "n3p_linear_report")],
)
def test_reports_have_every_field(report, struct):
    expected = members(struct).keys() - {"history_length", "stage_count"}
    assert {field.name for field in dataclasses.fields(report)} == expected


OPTIONS = [
    (newton3p.LinearOptions, "n3p_linear_options", lambda **o: newton3p.mplu([[1]], **o)),
    (newton3p.NewtonOptions, "n3p_options", lambda **o: newton3p.root(lambda x: x, 0, **o)),
    (newton3p.AndersonOptions, "n3p_anderson_options", lambda **o: newton3p.anderson(abs, 0, **o)),
]


@pytest.mark.parametrize(("options", "struct", "call"), OPTIONS)
def test_options_have_every_field_and_every_value_in_order(options, struct, call):
    fields, hints = members(struct), typing.get_type_hints(options)
    assert fields.keys() - hints.keys() <= {"tolerance", "monitor_user", "jacobian_form"}
    call(**dict.fromkeys(hints))
    for name, hint in hints.items():
        literal = next(
            (h for h in typing.get_args(hint) if typing.get_origin(h) is typing.Literal), None
        )
        if literal:
            words = typing.get_args(literal)
            with pytest.raises(ValueError, match=", ".join(map(repr, words)) + ", not"):
                call(**{name: "?"})
            values = constants(fields.get(name, "n3p_jacobian_kind"))
            assert len(words) == len(values)
            for constant, value in values.items():
                assert constant.endswith(words[value].upper().replace("-", "_"))


@pytest.mark.parametrize("module", [_linear, _nonlinear])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 and failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_programs_in_the_manual(page):
    names = {}
    for program in re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S):
        exec(compile(program, page, "exec"), names)


def test_example():
    subprocess.run([sys.executable, "-W", "error", ROOT / "examples/heated_plate.py"], check=True)


def test_needs_neither_scipy_nor_fftw():
    program = """
import sys, newton3p
newton3p.root(lambda x: x - 1, [0, 0], jac_sparsity=[[1, 0], [0, 1]])
assert "scipy" not in sys.modules and "fftw" not in open("/proc/self/maps").read()
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_version_is_the_projects():
    assert f"VERSION {newton3p.__version__}\n" in (ROOT / "CMakeLists.txt").read_text()
