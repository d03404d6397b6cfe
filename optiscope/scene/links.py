"""Scenes as links that people can read and write: `/?objective=x^2%2By^2&constraints=x>=1;y<=2&start=1.5,1`."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, quote, urlsplit

from engine import InputError
from optiscope.scene.model import VERSION, Scene, check_version
from optiscope.scene.pages import HOME, PAGES, VIEW

# Web servers and proxies refuse much longer addresses.
LONGEST_LINK = 8000

# Stands in for a query that would be too long, so that a reload says so and opens no other scene in its place.
OVERSIZE = "oversize"

_READABLE = "^*/(),;:=<>|"
# Keys that Streamlit, mail programs and social sites add to a link.
_FOREIGN_KEYS = ("embed", "utm_", "fbclid", "gclid", "mc_", "msclkid")


def write_query(scene: Scene) -> str:
    pairs = [(name, scene.settings[name].to_text(value)) for name, value in scene.chosen().items()]
    # The version comes last, because chat programs drop a link's closing bracket or full stop.
    pairs.append(("v", str(VERSION)))
    return "&".join(f"{name}={quote(text, safe=_READABLE)}" for name, text in pairs)


def write_link(scene: Scene) -> str:
    """The path and query, to follow the address at which the app is served."""
    return f"/{'' if scene.page == HOME else scene.page}?{write_query(scene)}"


def read_query(page: str, query: Mapping[str, str]) -> Scene:
    """The scene of a decoded query. One that chooses nothing is the page's opening example."""
    values = {key: text for key, text in query.items() if not key.startswith(_FOREIGN_KEYS)}
    if OVERSIZE in values:
        raise InputError("Its scene is too large for a link. Scenes of this size travel as files, under Share.")
    if values.keys() <= {VIEW.name}:
        return Scene.opening(page).replace(**values)
    check_version(values.pop("v", VERSION))
    return Scene.of(page, **values)


def read_link(link: str) -> Scene:
    """The scene of a whole URL, or of its path and query. The app may be served under any base path."""
    try:
        parts = urlsplit(link.strip())
        query = dict(parse_qsl(parts.query, keep_blank_values=True, errors="strict", max_num_fields=1000))
    except ValueError:
        raise InputError("The link is not a well-formed address.") from None
    last = parts.path.rstrip("/").rpartition("/")[2]
    return read_query(last if last in PAGES else HOME, query)
