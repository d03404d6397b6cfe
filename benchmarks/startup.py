"""From starting the command to the first picture, with a browser that has nothing in its cache."""

import sys
import time
from statistics import median

from benchmarks.table import Row
from tests.harness import ROOT, Server, Tab, chromium

TRIALS = 5


def seconds_to_picture(browser, server):
    tab = Tab(browser, server.url)
    began = time.perf_counter()
    with server:
        tab.page.goto(server.url, wait_until="commit")
        tab.page.wait_for_function("document.querySelector('.main-svg .scatterlayer .trace')")
        seconds = time.perf_counter() - began
        assert tab.close() == []
    return seconds


def measure():
    app, chart = [], []
    with chromium() as browser:
        for _ in range(TRIALS):  # in turn, so that both meet the same load
            app.append(seconds_to_picture(browser, Server(command=[sys.executable, "-m", "optiscope"])))
            chart.append(seconds_to_picture(browser, Server(ROOT / "benchmarks/references/one_chart.py")))
    yield Row(
        "Start of the command, to the first picture", median(app), "s", median(chart), "a one-chart app", at_most=2
    )
