import re

import pytest

from tests.harness import ROOT


@pytest.mark.parametrize("page", ["data.md", "models.md"])
def test_the_manuals_example_runs_and_its_assertions_hold(page):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    assert "assert" in example
    exec(example, {})
