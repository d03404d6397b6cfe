"""The Playground's picture: the plane beside the convergence plot."""

from optiscope.results import Result
from optiscope.scene import Scene
from optiscope.storyboards import Storyboard
from optiscope.storyboards.plane import plane_panel, problem_marks, problem_window
from optiscope.storyboards.surface import lift
from optiscope.storyboards.typed import headline_of, problem_of, title_of


def build(scene: Scene) -> Result:
    problem = problem_of(scene)
    window = problem_window(problem, scene["start"] or problem.default_start)
    window = window.moved_to(scene["window"])
    plane = plane_panel(window, problem_marks(problem, window), problem.variables, click="start")
    if scene["surface"]:
        plane = lift(plane, problem)
    board = Storyboard((plane,), title=title_of(problem, scene["objective"]))
    return Result(board, problem=problem, headline=headline_of(problem))
