"""Makes the README's animation with the app's own exporter: `make images`."""

from pathlib import Path

from optiscope.cli import main as optiscope
from optiscope.lessons.catalogue import catalogue
from optiscope.scene import write_link

OUT = Path(__file__).resolve().parents[1] / "docs" / "images" / "race.gif"
RACE = "projected-gradient(step_size=2/(mu+L),max_iter=20),frank-wolfe(max_iter=20),barrier(max_iter=20)"


def main() -> None:
    scene = catalogue().named("projected-gradient").scene.replace(methods=RACE, measure="error", bounds=False)
    OUT.parent.mkdir(exist_ok=True)
    optiscope(["export", write_link(scene), str(OUT)])


if __name__ == "__main__":
    main()
