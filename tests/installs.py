"""Installs the project outside the checkout, from a wheel and from a git URL, and opens the app that each serves.

Run it with `make installs`. It needs the package index, so it is apart from the tests. It installs what is committed.
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.harness import ROOT, Server, Tab, chromium, free_port

LINK = "/optimality?objective=x^2%2By^2&constraints=x%2By>=1"


def pip(python, *arguments):
    subprocess.run([python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


def check_serving(browser, command, folder):
    """A deep link as the first request, the Playground, the config inside the package, and an export."""
    port = free_port()
    with Server(
        command=[*command, "--port", str(port)], port=port, cwd=folder, env={"STREAMLIT_SERVER_PORT": "1"}
    ) as server:
        tab = Tab(browser, server.url)
        tab.open(LINK).get_by_role("link", name="Playground").wait_for()
        page = tab.open("/")
        page.get_by_role("button", name="Play", exact=True).wait_for()
        assert page.get_by_role("button", name="Deploy").count() == 0, "the package's Streamlit config was not read"
        assert tab.close() == []
        assert "Traceback" not in server.output(), server.output()
    subprocess.run([*command, "export", LINK, "figure.png"], cwd=folder, check=True)
    assert (folder / "figure.png").read_bytes().startswith(b"\x89PNG")


def main():
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        python, command = str(folder / "env/bin/python"), str(folder / "env/bin/optiscope")
        pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", name, str(ROOT))
        # With its dependencies, in an empty environment: this shows that requirements.txt is complete.
        pip(python, "install", "--no-compile", str(next(folder.glob("optiscope-*.whl"))))
        check_serving(browser, [command], folder)
        print("The wheel installs and serves the app.")
        pip(python, "install", "--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}")
        check_serving(browser, [python, "-m", "optiscope"], folder)
        print("The git URL installs and serves the app.")


if __name__ == "__main__":
    main()
