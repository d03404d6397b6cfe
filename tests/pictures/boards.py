"""A run with its picture, outside any page."""

import numpy as np

from optiscope.storyboards import Run, Storyboard, looks
from optiscope.storyboards.convergence import Curve, convergence_panel
from optiscope.storyboards.pictures import landmarks_of, picture_of
from optiscope.storyboards.plane import optimum_mark, plane_panel, problem_marks, problem_window, trail_mark


def board_of(trace):
    problem, name = trace.problem, trace.method.name
    best = trace.x if trace.reference is None else trace.reference.x
    window = problem_window(
        problem, [trace.iterates[0], best], np.vstack([trace.iterates, landmarks_of(problem, name, trace)])
    )
    picture = picture_of(problem, name, trace, name, window)
    marks = (
        *problem_marks(problem, window, best),
        *picture.under,
        optimum_mark(best),
        trail_mark(name, trace.iterates),
        *picture.marks,
    )
    panels = plane_panel(window, marks), convergence_panel([Curve(name, trace.errors)], "f − f*"), *picture.insets
    return Storyboard(
        panels, (Run(name, trace.method.title, trace.steps, looks([name])[0], picture.caption, picture.table),)
    )
