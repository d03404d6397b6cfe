"""Scenes as versioned JSON files, which also hold uploaded data."""

import json

from engine import InputError
from optiscope.scene.model import VERSION, Scene, check_version

# Room for a data file at its own limit of 20 MB, which base64 makes a third larger.
LARGEST_FILE_MB = 30


def write_file(scene: Scene) -> str:
    settings = {name: scene.settings[name].to_json(value) for name, value in scene.values if value is not None}
    return json.dumps({"version": VERSION, "page": scene.page, "settings": settings}, indent=2, ensure_ascii=False)


def read_file(content: bytes | str) -> Scene:
    """The scene in a file's content. Keys beside `version`, `page` and `settings` are left for other readers."""
    if len(content) > LARGEST_FILE_MB * 2**20:
        raise InputError(f"The scene file is over the limit of {LARGEST_FILE_MB} MB.")
    try:
        document = json.loads(content.removeprefix("\ufeff") if isinstance(content, str) else content)
    except json.JSONDecodeError as error:
        raise InputError(f"It is not valid JSON: see line {error.lineno}, column {error.colno}.") from None
    except (ValueError, RecursionError):
        raise InputError("It is not a JSON text file.") from None
    if not isinstance(document, dict) or "version" not in document:
        raise InputError("It is not a scene file: it has no version.")
    check_version(document["version"])
    page, settings = document.get("page"), document.get("settings")
    if not isinstance(page, str) or not isinstance(settings, dict):
        raise InputError("A scene file needs a page and its settings.")
    return Scene.of(page, **settings)
