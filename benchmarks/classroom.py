"""A whole class on one server, on loopback. CLASS_SECONDS shortens the lesson from its three minutes."""

import asyncio
import os
import random
import time
from statistics import median

import numpy as np
import psutil

from benchmarks.scenes import STEPS, race
from benchmarks.table import Row
from benchmarks.visitor import visiting
from optiscope.scene import write_link
from tests.harness import Server

USERS, PAUSE = 40, 10
SECONDS = float(os.environ.get("CLASS_SECONDS", 180))
LINK = write_link(race())
HEAVIEST = ",".join(f"frank-wolfe(step=open-loop,tol=0,max_iter={100_000 - run})" for run in range(6))


def some_change(chance):
    """Values that no other user has, so that every change is computed."""
    return chance.choices(
        [
            ("Start", f"{chance.uniform(-1.5, 1.5):.5f},{chance.uniform(-0.9, 0.4):.5f}"),
            ("Exact value of k", chance.uniform(2, 15)),
            ("Objective", f"(x - 3)^2 + k(y - 1/2)^2 + exp(x/{chance.uniform(2, 9):.5f})"),
        ],
        weights=(2, 2, 1),
    )[0]


async def student(server, seed, waits):
    chance = random.Random(seed)
    async with visiting(server, LINK) as visitor:
        opening = await visitor.change()
        began = time.monotonic()
        for due in np.arange(chance.uniform(0, PAUSE), SECONDS, PAUSE):
            await asyncio.sleep(began + due - time.monotonic())
            waits.append(await visitor.change(*some_change(chance)))
        return opening, visitor.errors


async def changes_alone(server, count=20):
    chance = random.Random(time.monotonic_ns())
    async with visiting(server, LINK) as visitor:
        await visitor.change()
        waits = [await visitor.change(*some_change(chance)) for _ in range(count)]
        assert visitor.errors == [], visitor.errors
        return waits


async def lesson(server):
    alone = await changes_alone(server)
    waits, memory, process = [], [], psutil.Process(server.process.pid)
    students = asyncio.gather(*(student(server, seed, waits) for seed in range(USERS)))
    while not students.done():
        memory.append(process.memory_info().rss / 2**20)
        await asyncio.sleep(1)
    openings, errors = zip(*students.result(), strict=True)
    faults = sum(map(len, errors)) + server.output().count("Traceback")
    _, middle, last = np.array_split(memory, 3)
    slow, who = np.percentile(waits, 95), f"{USERS} users"
    return [
        Row(f"{who} open one link together: the longest wait", max(openings), "s"),
        Row(f"{who}, three methods of {STEPS} steps: median wait", median(waits), "s", median(alone), "one user"),
        Row(f"{who}: 95% of {len(waits)} changes are answered within", slow, "s", at_most=1),
        Row(f"{who}: errors", faults, at_most=0),
        Row(f"{who}: the server's peak memory", max(memory), "MB", at_most=1500),
        Row(f"{who}: peak memory in the last third", max(last), "MB", max(middle), "the middle third", at_most=1.05),
    ]


async def beside_the_heaviest_race(server):
    alone, process = await changes_alone(server, 10), psutil.Process(server.process.pid)
    # On a flat objective the six runs end at once; the edit sets them going.
    idle = race().replace(objective="0x", methods=HEAVIEST)
    async with visiting(server, write_link(idle)) as heavy:
        await heavy.change()
        await heavy.send("Objective", "(x - 3)^2 + 10(y - 1/2)^2 + exp(xy/9)/9")
        await asyncio.sleep(1.5)
        beside = await changes_alone(server, 10)
        assert process.cpu_percent(0.5) > 25, "the heavy race ended too soon to be in anybody's way"
        replaced = await heavy.change("Objective", "0y")
        await asyncio.sleep(0.3)
        busy = process.cpu_percent(1)
    return [
        Row("A change beside another user's heaviest race", median(beside), "s", median(alone), "alone", at_most=3),
        Row("An edit that replaces the heaviest race, to its picture", replaced, "s", at_most=1),
        Row("The server's use of a core 0.3 s after that", busy, "%", at_most=5),
    ]


def measure():
    with Server() as server:
        yield from asyncio.run(lesson(server))
    with Server() as server:
        yield from asyncio.run(beside_the_heaviest_race(server))
