"""Finds and reads the lessons. A folder's order is that of its file names."""

import json
import os
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from engine import InputError
from optiscope.lessons import FOLDER_VARIABLE
from optiscope.scene import Scene, read_file
from optiscope.scene.model import unknown
from optiscope.scene.settings import quoted

COURSE = Path(__file__).parent / "course"

_OWN_SECTION = "Your lessons"
_LONGEST_TEXT = 1000
_FIELDS = ("section", "title", "question", "watch", "try", "thumbnail")
# What leads a file's name only sets its place, so that links outlive a change of order.
_PLACE = re.compile(r"\A[0-9][0-9.]*[-_ ]+(?=.)")


@dataclass(frozen=True)
class Lesson:
    """All its words are plain text."""

    name: str  # in links
    section: str
    title: str
    question: str
    watch: str
    experiment: str
    scene: Scene
    thumbnail: str = ""  # the id of the panel on its card, if not the first


@dataclass(frozen=True)
class Catalogue:
    lessons: tuple[Lesson, ...]
    faults: tuple[str, ...] = ()  # a sentence for each file that was left out

    def find(self, name: str | None) -> Lesson | None:
        return next((lesson for lesson in self.lessons if lesson.name == name), None)

    def named(self, name: str) -> Lesson:
        if lesson := self.find(name):
            return lesson
        raise unknown("lesson", name, (lesson.name for lesson in self.lessons))


def catalogue() -> Catalogue:
    """The lecturer's own lessons, as their folder now stands, and then the course. Theirs replace those of one name."""
    folder = os.environ.get(FOLDER_VARIABLE)
    if not folder:
        return _course()
    own = read_folder(Path(folder))
    rest = tuple(lesson for lesson in _course().lessons if not own.find(lesson.name))
    return Catalogue(own.lessons + rest, own.faults)


def read_folder(folder: Path) -> Catalogue:
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() == ".json" and not path.name.startswith(".")]
    except OSError as error:
        return Catalogue((), (f"The folder of lessons, {folder}, can't be read: {error.strerror}.",))
    lessons: dict[str, Lesson] = {}
    faults = []
    for path in sorted(paths, key=_natural_order):
        try:
            lesson = _read(path, path.stat().st_mtime_ns)
            if lessons.setdefault(lesson.name, lesson) is not lesson:
                raise InputError(f"An earlier file has the name {quoted(lesson.name)} too.")
        except (InputError, OSError) as error:
            faults.append(f"{path.name} is left out. {getattr(error, 'strerror', error)}")
    return Catalogue(tuple(lessons.values()), tuple(faults))


def read_lesson(content: bytes, stem: str) -> Lesson:
    """A scene file with no `lesson` is a lesson too, titled by the file's name."""
    name, scene = _PLACE.sub("", stem), read_file(content)
    given = json.loads(content).get("lesson", {})
    if not isinstance(given, dict):
        raise InputError(f"Its lesson must be an object with {', '.join(_FIELDS)}.")
    for field, text in given.items():
        if field not in _FIELDS:
            raise unknown("part of a lesson", field, _FIELDS)
        if not isinstance(text, str) or len(text) > _LONGEST_TEXT or re.search("[\ud800-\udfff]", text):
            raise InputError(f"Its {field} must be text of at most {_LONGEST_TEXT:,} characters.")
    section, title, question, watch, experiment, panel = (given.get(field, "").strip() for field in _FIELDS)
    title = title or re.sub("[-_]", " ", name[:1].upper() + name[1:])
    return Lesson(name, section or _OWN_SECTION, title, question, watch, experiment, scene.replace(lesson=name), panel)


@lru_cache(maxsize=1)
def _course() -> Catalogue:
    return read_folder(COURSE)


@lru_cache(maxsize=512)
def _read(path: Path, changed: int) -> Lesson:
    return read_lesson(path.read_bytes(), path.stem)


def _natural_order(path: Path) -> list[str]:
    """So that 2 comes before 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split("([0-9]+)", path.stem.lower())]
