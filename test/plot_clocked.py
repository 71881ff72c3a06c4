"""Draws the picture of the example clocked, which needs the tests' importer."""

import sys

from matplotlib.figure import Figure
from test_clocks import close_the_loop, plant_step

ticks = close_the_loop(3, {}, plant_step)
figure = Figure(figsize=(7, 3.5), layout="constrained")
command, clocks = figure.subplots(2, sharex=True)
command.step(*zip(*ticks.pop("sample"), strict=True), where="post", linewidth=1)
command.set_ylabel("command")
clocks.eventplot([[time for time, _ in entries] for entries in ticks.values()], linelengths=0.7)
clocks.set_yticks(range(len(ticks)), ticks)
clocks.set_xlabel("time [s]")
figure.savefig(sys.argv[1], dpi=80)
