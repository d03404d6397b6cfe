"""The Playground's picture: the plane beside the convergence plot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine import Problem
from engine.arrays import Array, norm
from engine.problem import Reference, TypedProblem
from optiscope.results import MethodRun, Result
from optiscope.scene import Scene
from optiscope.scene.methods import MethodChoice
from optiscope.storyboards import Handle, Mark, Run, Storyboard
from optiscope.storyboards.measures import measure_panel
from optiscope.storyboards.plane import Window, optimum_mark, plane_panel, problem_marks, problem_window, trail_mark
from optiscope.storyboards.race import run_race, usual_choice
from optiscope.storyboards.surface import lift
from optiscope.storyboards.theory import facts_of, remark_on
from optiscope.storyboards.typed import headline_of, problem_of, title_of

_RUNAWAY = ("diverged", "unbounded")  # these leave the view, which does not follow them
_NO_METHOD = "No method is running. Pick one under Methods."


def build(scene: Scene) -> Result:
    problem = problem_of(scene)
    race = run_race(problem, choices_of(scene, problem), scene["start"])
    board, notes = race_board(problem, race.runs, scene)
    return Result(
        replace(board, title=title_of(problem, scene["objective"])),
        tuple(replace(run, remark=remark_on(run.trace)) for run in race.runs) if scene["bounds"] else race.runs,
        problem,
        notes=tuple(notes),
        headline=headline_of(problem),
        facts=facts_of(problem),
        refusals=race.refusals,
    )


def choices_of(scene: Scene, problem: Problem | None) -> tuple[MethodChoice, ...]:
    if scene["methods"] is not None:
        return scene["methods"]
    return usual_choice(problem) if problem else ()


def race_board(
    problem: TypedProblem, runs: Sequence[MethodRun], scene: Scene | None = None
) -> tuple[Storyboard, list[str]]:
    """The storyboard, and notes on what it shows. Of the scene, only the start and the settings of the view count."""
    scene = scene or Scene.of("playground")
    start = runs[0].trace.start if runs else np.array(scene["start"] or problem.default_start)
    solutions = _solutions([run.trace.reference for run in runs] or [problem.reference(start)])
    window = _window(problem, start, runs, solutions).moved_to(scene["window"])
    marks: list[Mark] = [*problem_marks(problem, window, solutions[0].x if solutions else None)]
    marks += [trail_mark(run.id, run.trace.iterates) for run in runs]
    marks += [_solution_mark(problem, solution) for solution in solutions]
    plane = plane_panel(window, marks, problem.variables, handles=(Handle("start", start, "Start"),), click="start")
    if scene["surface"]:
        plane = lift(plane, problem)
    if not runs:
        return Storyboard((plane,), caption=_NO_METHOD), []
    plot, notes = measure_panel(runs, scene["measure"], scene["cost"], scene["x_scale"], scene["bounds"])
    return Storyboard((plane, plot), tuple(Run(run.id, run.label, run.trace.steps, run.look) for run in runs)), notes


def _solutions(references: Sequence[Reference | None]) -> list[Reference]:
    """The distinct ones."""
    found: list[Reference] = []
    for each in filter(None, references):
        if all(norm(each.x - other.x) > 1e-4 * max(norm(each.x), 1e-3) for other in found):
            found.append(each)
    return found


def _solution_mark(problem: TypedProblem, solution: Reference) -> Mark:
    kind = "maximum" if problem.maximize else "minimum"
    return optimum_mark(solution.x, name=f"the {kind}" if solution.is_global else f"a local {kind}")


def _window(problem: TypedProblem, start: Array, runs: Sequence[MethodRun], solutions: Sequence[Reference]) -> Window:
    steady = [run.trace for run in runs if run.trace.status not in _RUNAWAY]
    ends = [trace.x for trace in steady if trace.status == "converged"]
    points = [start, *(run.trace.iterates[0] for run in runs), *ends, *(each.x for each in reversed(solutions))]
    if not solutions:  # the first steps give the scale
        points += [x for run in runs if run.trace.status != "converged" for x in run.trace.iterates[1:3]]
    return problem_window(problem, points, np.vstack([start, *(trace.iterates for trace in steady)]))
