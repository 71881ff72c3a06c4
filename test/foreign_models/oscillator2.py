"""A forced oscillator for PythonFMU, with an input and an output of each type of FMI 2.0."""

import math

from pythonfmu import Boolean, DefaultExperiment, Fmi2Slave, Integer, Real, String
from pythonfmu import Fmi2Causality as Causality
from pythonfmu import Fmi2Initial as Initial
from pythonfmu import Fmi2Variability as Variability


class Oscillator2(Fmi2Slave):
    default_experiment = DefaultExperiment(start_time=0.0, stop_time=2.0, step_size=0.05)

    def __init__(self, **options):
        super().__init__(**options)
        self.omega, self.force, self.x, self.v = 3.0, 0.0, 1.0, 0.0
        self.increment, self.enabled, self.label = 1, True, "side"
        self.register_variable(Real("omega", causality=Causality.parameter, variability=Variability.fixed))
        self.register_variable(Real("force", causality=Causality.input))
        for kind, name in ((Integer, "increment"), (Boolean, "enabled"), (String, "label")):
            self.register_variable(kind(name, causality=Causality.input, variability=Variability.discrete))
        for name in ("x", "v"):
            self.register_variable(Real(name, causality=Causality.output, initial=Initial.exact))
        self.count, self.positive, self.text = 0, True, ""
        for kind, name in ((Integer, "count"), (Boolean, "positive"), (String, "text")):
            self.register_variable(kind(name, causality=Causality.output, variability=Variability.discrete, initial=Initial.exact))

    def do_step(self, current_time, step_size):
        rest, angle = self.force / self.omega**2, self.omega * step_size
        x, v = self.x - rest, self.v / self.omega
        self.x = rest + x * math.cos(angle) + v * math.sin(angle)
        self.v = self.omega * (v * math.cos(angle) - x * math.sin(angle))
        self.count += self.increment if self.enabled else 0
        self.positive = self.x > 0
        self.text = f"{self.label} {'+' if self.positive else '-'}"
        return True
