"""A run with its picture, outside any page."""

from optiscope.storyboards.playground import race_board
from optiscope.storyboards.race import runs_of


def board_of(trace):
    return race_board(trace.problem, runs_of([trace]))[0]
