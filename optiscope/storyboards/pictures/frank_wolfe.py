"""Frank-Wolfe: the linear model's level line, slid to the far side of the set."""

import numpy as np

from engine.arrays import Array, perpendicular
from optiscope.storyboards.marks import Label, Mark, Point, Rule, Segment
from optiscope.storyboards.pictures import parts
from optiscope.storyboards.pictures.picture import Picture, draws
from optiscope.storyboards.pictures.search import Search
from optiscope.storyboards.pictures.steps import Steps, dots, previous
from optiscope.storyboards.style import Style


def touching_line(steps: Steps, z: Array) -> tuple[Mark, ...]:
    """The level line through z, labelled on the side away from the iterate, and z itself."""
    along = steps.sized(perpendicular(steps.gradient), 0.2)
    inward = np.where(dots(along, steps.window.centre - z) > 0, 1, -1)[:, None]
    outward = steps.sized(-steps.gradient, 0.012)
    return (
        Rule(z, -steps.gradient, name="the linear model's level line", style=Style("model", 1.8, fill=0.05)),
        Point(z, "z", name="where the linear model is best", style=Style("model", symbol="diamond", size=13)),
        Label(z + inward * along + outward, "linear model", style=Style("model", size=14)),
    )


@draws("frank-wolfe")
def frank_wolfe(steps: Steps) -> Picture:
    z, rule = steps["vertex"], steps.options["step"]
    search = Search(steps, z - steps.before, steps["step"], rule, limit=1.0)
    line, *labels = touching_line(steps, z)
    best = "greatest" if steps.problem.maximize else "least"
    phrase = "a = 2/(k+2) = {a}" if rule == "open-loop" else search.phrase
    caption = steps.say(
        f"the linear model is {best} at z = {{z:3}}, with gap {{gap:2}}; {phrase}; {{outcome}}.",
        z=steps.tidied(z),
        gap=previous(steps["gap"]),
        **search.columns,
    )
    marks = (*labels, parts.downhill_pointer(steps), parts.move_arrow(steps))
    under = (line, Segment(steps.before, z, name="the way to z", style=Style(width=1.6, dash="dash")))
    return Picture(caption, marks, under, () if rule == "open-loop" else (search.inset("the way to z"),))
