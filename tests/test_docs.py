"""Every sh and python block in the docs runs: a page's blocks in order, in one empty folder.

A block whose first line is a comment naming a file is saved under that name instead.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import api_page
import jsonschema
import pytest
import typer.main

import tuner.site
import windtuner_cases
from tuner.case.manual import pages
from tuner.cli.app import app
from windtuner_sim.files.yaml_file import read_yaml

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NOT_RUN = ("console", "text")


def place(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", p.read_text("utf-8"))], ids=place
)
@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pytest.mark.slow
def test_the_examples_run(page, tmp_path):
    env = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    script = ""  # Python blocks build on each other, up to the next shell block

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        assert "Warning" not in done.stderr

    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if name := re.match(r"# ([\w-]+\.\w+)\n", code):
            (tmp_path / name[1]).write_text(code, "utf-8")
        elif language == "sh":
            run(sys.executable, "-c", script)
            script = ""
            run("bash", "-euc", code)
        elif language == "python":
            script += code
    run(sys.executable, "-c", script)


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def commands_shown(page):
    """Return the words after `windtuner` of each command that a page shows without its being run."""
    blocks = [code for language, code in BLOCK.findall(page.read_text("utf-8")) if language in NOT_RUN]
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("windtuner ")]


@pytest.mark.parametrize("page", [page for page in PAGES if commands_shown(page)], ids=place)
def test_commands_that_are_not_run_have_the_options_shown(page):
    for words in commands_shown(page):
        command = typer.main.get_command(app)
        while hasattr(command, "commands") and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        known = {"--help", *(flag for each in command.params for flag in each.opts + each.secondary_opts)}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known


def test_the_index_links_every_page():
    """The site's sidebar is Sphinx's to check. This is the index as it reads in the repository."""
    docs = ROOT / "docs"
    linked = set(re.findall(r"\]\(([^)#]+)", (docs / "index.md").read_text("utf-8")))
    assert {page.relative_to(docs).as_posix() for page in docs.glob("*/*.md")} - linked == set()


@pytest.mark.parametrize(("name", "text"), pages().items(), ids=pages())
def test_generated_pages_are_current(name, text):
    assert (ROOT / "docs" / name).read_text("utf-8") == text, "run: python -m tuner.case.manual docs"


def test_the_python_reference_is_current_and_has_every_public_name():
    assert api_page.PAGE.read_text("utf-8") == api_page.text(), "run: python docs/api_page.py"
    listed = [name for group in api_page.GROUPS for name in group.names.split()]
    assert sorted(listed) == sorted([*tuner.__all__, *(f"site.{name}" for name in tuner.site.__all__)])


def test_the_schema_takes_the_bundled_cases_and_refuses_a_typo():
    schema = json.loads(pages()["case.schema.json"])
    for path in windtuner_cases.bundled().values():
        jsonschema.validate(json.loads(json.dumps(read_yaml(path))), schema)  # as an editor does
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"turbine": "nrel5mw", "wind": {"seedz": 4}}, schema)
