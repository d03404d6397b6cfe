"""Optiscope's computation: problems, methods and their analysis. Only the names here are public."""

from engine.errors import InputError, NotApplicable
from engine.problem import Problem

__all__ = ["InputError", "NotApplicable", "Problem"]
