"""Makes the README's screenshot from the running app: `make images`."""

from pathlib import Path

from optiscope.scene import Scene, write_link
from optiscope.scene.examples import EXAMPLES
from tests.harness import Server, Tab, chromium

OUT = Path(__file__).resolve().parents[1] / "docs" / "images" / "playground.png"
SCENE = Scene.of("playground", **EXAMPLES["A race of three"], view="step:7;focus:frank-wolfe")


def main() -> None:
    with Server() as server, chromium() as browser:
        tab = Tab(browser, server.url, size=(1366, 800), device_scale_factor=1.5)
        page = tab.open(write_link(SCENE))
        page.locator(".katex").first.wait_for()
        page.wait_for_load_state("networkidle")
        page.screenshot(path=OUT)
        assert tab.close() == []
    print(f"Wrote {OUT}")


if __name__ == "__main__":
    main()
