"""Draws the bit error rate of the example receiver beside the theoretical curve."""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest, norm
from test_refinement import REFINEMENTS, count_errors, noise_at

BITS = 50_000

figure = Figure(figsize=(7, 3.8), layout="constrained")
axes = figure.subplots()
fine, points = np.linspace(-4.5, 7.5), np.array([-4, -2, 0, 2, 4, 6, 7])
axes.semilogy(fine, norm.sf(1 / noise_at(fine)), color="black", linewidth=1, label="theory")
for shift, refinement in zip([-0.15, 0, 0.15], REFINEMENTS, strict=True):
    tests = [binomtest(count_errors(refinement, BITS, {"noise": noise_at(x), "seed": i}), BITS) for i, x in enumerate(points + shift)]
    rates = np.array([test.statistic for test in tests])
    spans = np.abs(np.array([test.proportion_ci(0.95) for test in tests]).T - rates)
    axes.errorbar(points + shift, rates, spans, fmt=".", capsize=2, label=refinement)
axes.set(xlabel="Eb/N0 of the channel [dB]", ylabel="bit error rate")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(sys.argv[1], dpi=80)
