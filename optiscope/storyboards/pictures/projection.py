"""A forward step along the gradient, then a backward one: projected and proximal gradient."""

import numpy as np

from engine.arrays import Array, perpendicular
from optiscope.storyboards.marks import Mark, Segment
from optiscope.storyboards.pictures import parts
from optiscope.storyboards.pictures.picture import Picture, draws, first_of
from optiscope.storyboards.pictures.rows import active_at, named
from optiscope.storyboards.pictures.search import Search
from optiscope.storyboards.pictures.steps import Steps, lengths, only
from optiscope.storyboards.style import Style
from optiscope.storyboards.text import Text


def drop(steps: Steps, forward: Array, landing: Array, label: str) -> tuple[Mark, ...]:
    """The way back from the forward point, with its right angle where it lands on one smooth edge."""
    back = forward - landing
    words = Text(("", label), variant=(steps.share(back) > parts.SEEN).astype(int))
    along = steps.sized(perpendicular(back), 1.0)
    along *= np.where((along * (steps.before - landing)).sum(axis=1) > 0, -1, 1)[:, None]
    is_square = (active_at(steps, landing).sum(axis=1) == 1) & bool(steps.problem.formula.derivatives)
    return (
        Segment(forward, landing, words, name=label, style=Style("ink", 1.8, "dash")),
        parts.right_angle(steps, only(is_square, landing), back, along),
        parts.ring(only(lengths(back) > 0, forward), colour="gradient", name="after the gradient step"),
    )


@draws("projected-gradient", landmarks=first_of("forward"))
def projected_gradient(steps: Steps) -> Picture:
    forward, z, rule = steps["forward"], steps["projected"], steps.options["step"]
    marks = [
        *drop(steps, forward, z, "project"),
        *parts.true_or_pointer(steps, steps.before, forward - steps.before, (steps.against("s"), steps.downhill)),
    ]
    insets, then, columns = (), "", {}
    if rule in ("limited", "armijo"):
        search = Search(steps, z - steps.before, steps["fraction"], rule, limit=1.0)
        insets, then, columns = (search.inset("the way to z"),), f" Toward z, {search.phrase}", search.columns
        marks += [Segment(steps.after, z, style=parts.HELPER), parts.ring(z, "z", name="the projection")]
    elif rule == "exact":
        insets = (Search(steps, -steps.gradient, steps["step"], rule, letter="s").inset(steps.downhill),)
    ending = f".{then}; {{outcome}}." if then else "; {outcome}."
    edges, names = named(steps, active_at(steps, z))
    has_left = lengths(forward - z) > 1e-14 * steps.window.size
    caption = steps.say(
        f"the gradient step (s = {{s}}) stays in the set{ending}",
        f"the gradient step (s = {{s}}) leaves the set by {{out:3}}; projecting lands on {{edges}}{ending}",
        f"the gradient step (s = {{s}}) leaves the set by {{out:3}}; projecting lands on the corner {{z}}{ending}",
        which=has_left * (1 + ((edges >= 0).sum(axis=1) != 1)),
        words={"edges": names},
        s=steps["step"],
        out=lengths(forward - z),
        edges=edges,
        z=steps.tidied(z),
        **columns,
    )
    return Picture(caption, tuple(marks), insets=insets)
