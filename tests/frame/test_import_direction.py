"""Imports run one way: pages -> optiscope -> engine."""

import ast
import subprocess
import sys

import pytest

from tests.harness import ROOT


def imported_by(folder):
    """Each (file, top-level module) pair, counting imports inside functions."""
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.partition(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield path.name, node.module.partition(".")[0]


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine", {"optiscope", "pages", "dashboard", "streamlit", "plotly", "matplotlib"}),
        ("optiscope", {"pages", "dashboard", "tests"}),
        ("optiscope/scene", {"streamlit"}),
        ("optiscope/storyboards", {"streamlit"}),
    ],
)
def test_no_import_runs_backwards(folder, forbidden):
    imports = list(imported_by(folder))
    assert imports
    assert [pair for pair in imports if pair[1] in forbidden] == []


def test_every_page_s_result_needs_no_streamlit():
    script = (
        "import sys; from optiscope.results import result_of; from optiscope.scene import Scene\n"
        "from optiscope.scene.pages import PAGES\n"
        "print(all(result_of(Scene.opening(page)).storyboard.panels for page in PAGES), 'streamlit' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["True", "False"], done.stderr
