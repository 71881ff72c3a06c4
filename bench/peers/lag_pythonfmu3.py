"""The lag example for PythonFMU3."""

import math

from pythonfmu3 import Float64, Fmi3Causality, Fmi3Slave, Fmi3Variability, Int32


class PythonLag(Fmi3Slave):
    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self.time, self.period, self.tau, self.alpha, self.u, self.y, self.ticks = 0.0, 1e-3, 0.1, 0.0, 0.0, 0.0, 0
        self.register_variable(Float64("time", causality=Fmi3Causality.independent, variability=Fmi3Variability.continuous))
        for name in ("period", "tau"):
            self.register_variable(Float64(name, causality=Fmi3Causality.parameter, variability=Fmi3Variability.fixed))
        self.register_variable(Float64("u", causality=Fmi3Causality.input))
        self.register_variable(Float64("y", causality=Fmi3Causality.output))
        self.register_variable(Int32("ticks", causality=Fmi3Causality.output, variability=Fmi3Variability.discrete))

    def exit_initialization_mode(self) -> None:
        self.alpha = 1 - math.exp(-self.period / self.tau)

    def do_step(self, current_time: float, step_size: float) -> bool:
        self.time = current_time + step_size
        while (self.ticks + 1) * self.period <= self.time + 1e-6 * step_size:
            self.y += self.alpha * (self.u - self.y)
            self.ticks += 1
        return True
