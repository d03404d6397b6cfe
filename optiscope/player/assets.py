"""Where the player's scripts are."""

from importlib.util import find_spec
from pathlib import Path

PLAYER_FOLDER = Path(__file__).parent / "js"


def plotly_folder() -> Path:
    """The installed Plotly package's folder that holds plotly.min.js."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "package_data"
