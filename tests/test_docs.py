"""Every sh and python block in the docs runs: a page's blocks in order, in one empty folder.

A block whose first line is a comment naming a file is saved under that name instead.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import windtuner_cases
from tuner.case.manual import pages
from windtuner_sim.files.yaml_file import read_yaml

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def place(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if re.search("```(sh|python)", p.read_text())], ids=place)
@pytest.mark.slow
def test_the_examples_run(page, tmp_path):
    env = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    script = ""  # Python blocks build on each other, up to the next shell block

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        assert "Warning" not in done.stderr

    for language, code in BLOCK.findall(page.read_text()):
        if name := re.match(r"# ([\w-]+\.\w+)\n", code):
            (tmp_path / name[1]).write_text(code)
        elif language == "sh":
            run(sys.executable, "-c", script)
            script = ""
            run("bash", "-euc", code)
        elif language == "python":
            script += code
    run(sys.executable, "-c", script)


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", BLOCK.sub("", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(("name", "text"), pages().items(), ids=pages())
def test_generated_pages_are_current(name, text):
    assert (ROOT / "docs" / name).read_text() == text, "run: python -m tuner.case.manual docs"


def test_the_schema_takes_the_bundled_cases_and_refuses_a_typo():
    schema = json.loads(pages()["case.schema.json"])
    for path in windtuner_cases.bundled().values():
        jsonschema.validate(json.loads(json.dumps(read_yaml(path))), schema)  # as an editor does
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"turbine": "nrel5mw", "wind": {"seedz": 4}}, schema)
