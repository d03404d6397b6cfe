"""Lessons: scene files with a few sentences each. Those in `course/` come with the app."""

FOLDER_VARIABLE = "OPTISCOPE_LESSONS"
