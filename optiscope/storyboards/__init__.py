"""Engine results as storyboards: plain data that one player and one set of exporters draw."""

from optiscope.storyboards.marks import (
    Arrow,
    Bars,
    Contours,
    Ellipse,
    Image,
    Label,
    Line,
    Mark,
    Point,
    Points,
    Polygon,
    Rule,
    Segment,
    Surface,
    Trail,
    join_lines,
    stack_shapes,
)
from optiscope.storyboards.model import Axis, Gesture, Handle, Panel, Run, Storyboard, View
from optiscope.storyboards.numbers import format_number, format_point
from optiscope.storyboards.style import SERIES, Look, Style, looks
from optiscope.storyboards.text import Table, Text
