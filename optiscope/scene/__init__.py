"""A scene is all that the user chose on one page. It travels as a link or as a file."""

from optiscope.scene.files import read_file, write_file
from optiscope.scene.links import read_link, write_link
from optiscope.scene.model import Scene
