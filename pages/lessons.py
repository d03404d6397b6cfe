"""The gallery of lessons."""

from optiscope.controls import shell
from optiscope.lessons.gallery import gallery, open_linked_lesson

shell.signpost("lessons", gallery, arrive=open_linked_lesson)
