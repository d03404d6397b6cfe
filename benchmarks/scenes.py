"""The scenes that the app's benchmarks open."""

from optiscope.scene import Scene

# With no tolerance and short steps, each of the three methods takes all its steps from any start.
STEPS = 500
RACE = Scene.of(
    "playground",
    objective="(x - 3)^2 + k(y - 1/2)^2",
    constraints="x <= 2; x + 2y <= 4; y >= -1; y - x <= 2; x >= -2",
    parameters={"k": 10},
    start=(-1.5, -0.5),
)


def race(steps: int = STEPS, scene: Scene = RACE) -> Scene:
    limits = f"max_iter={steps},tol=0"
    short = f"step=constant,step_size={0.5 / steps:.3g}"
    growth = 1 + 40 / steps
    methods = (
        f"projected-gradient({short},{limits}),frank-wolfe(step=open-loop,{limits}),barrier(mu={growth:.6g},{limits})"
    )
    return scene.replace(methods=methods)
