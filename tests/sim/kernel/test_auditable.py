"""Each kernel cites an equation of the theory pages, and each field of its records states a unit."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import windtuner_sim.kernel
from windtuner_sim.kernel.dofs import DEGREES_OF_FREEDOM

ROOT = Path(__file__).parents[3]
THEORY = "".join(page.read_text("utf-8") for page in sorted(ROOT.glob("docs/theory/*.md")))
FORMULAS = "".join(re.findall(r"^```text\n(.*?)^```$", THEORY, re.MULTILINE | re.DOTALL))
EQUATIONS = re.findall(r"  \(([A-Z]\d+)\)$", FORMULAS, re.MULTILINE)
MODULES = sorted(Path(windtuner_sim.kernel.__file__).parent.rglob("*.py"))
PHYSICS = "aerodynamics", "blades", "drivetrain", "dynamics", "events", "integration", "outputs", "support"
PHYSICS += "hydrodynamics", "mooring", "torsion"


def test_each_equation_has_a_label_of_its_own():
    assert len(EQUATIONS) > 30
    assert [label for label, count in Counter(EQUATIONS).items() if count > 1] == []


def test_the_source_cites_only_equations_that_exist():
    sources = (path for folder in ("sim", "controllers", "tuner") for path in (ROOT / folder).rglob("*.py"))
    text = "".join(path.read_text("utf-8") for path in sources)
    citations = re.findall(r"\b[Ee]q\.\s+[A-Z]\d+(?:(?:,| and| to)\s+[A-Z]\d+)*", text)
    assert set(re.findall(r"[A-Z]\d+", " ".join(citations))) - set(EQUATIONS) == set()


def test_the_theory_lists_the_degrees_of_freedom():
    assert all(f"`{dof.name}`" in THEORY for dof in DEGREES_OF_FREEDOM)


@pytest.mark.parametrize(
    "path", [path for path in MODULES if path.stem in PHYSICS], ids=lambda path: path.stem
)
def test_each_kernel_cites_an_equation(path):
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef):
            cited = re.findall(r"\beq\.\s+([A-Z]\d+)", ast.get_docstring(node) or "")
            assert cited and set(cited) <= set(EQUATIONS), node.name


def test_each_number_of_a_record_states_its_unit():
    lines = []
    for path in MODULES:
        source = path.read_text()
        for node in ast.parse(source).body:
            if isinstance(node, ast.ClassDef) and re.search(
                "Fields|Motion", " ".join(map(ast.unparse, node.bases))
            ):
                fields = (field for field in node.body if isinstance(field, ast.AnnAssign))
                numbers = (field for field in fields if "float" in ast.unparse(field.annotation))
                lines += [source.splitlines()[field.end_lineno - 1] for field in numbers]
    assert len(lines) > 100
    assert [line for line in lines if not re.search(r"#.*\[[^\]]+\]$", line)] == []
