"""Output, directional and adjoint derivatives, against the models' equations."""

import numpy as np
import pytest
from support import built
from test_examples import configured, van_der_pol


@pytest.mark.parametrize("stepped", [False, True])
def test_the_state_space_matrices_come_back(stepped):
    fmu, s = configured(2, 4, 3)
    if stepped:
        fmu.step_to(0.7)
    unknowns, knowns = ([fmu.model.reference(name) for name in names] for names in (["der(x)", "y"], ["x", "u"]))
    jacobian = np.block([[s["A"], s["B"]], [s["C"], s["D"]]])
    forward, backward = np.arange(6.0) - 2, np.arange(7.0) - 3
    np.testing.assert_allclose(fmu.getDirectionalDerivative(unknowns, knowns, forward, 7), jacobian @ forward, atol=1e-8)
    np.testing.assert_allclose(fmu.getAdjointDerivative(unknowns, knowns, backward, 6), backward @ jacobian, atol=1e-8)
    np.testing.assert_allclose(fmu.get("der(x)", 4), s["A"] @ fmu.get("x", 4) + s["B"] @ s["u"], rtol=1e-12)


def test_van_der_pols_jacobian_and_slopes_leave_the_run_unchanged():
    model = built("vanderpol")
    states, rates = ([model.reference(form % name) for name in ("x0", "x1")] for form in ("%s", "der(%s)"))
    fmu, times = model.initialize({"mu": 2}), [0.5, 1.7, 3]
    for time, (x0, x1) in zip(times, van_der_pol(2, times).T, strict=True):
        fmu.step_to(time)
        columns = [fmu.getDirectionalDerivative(rates, states, seed) for seed in ([1, 0], [0, 1])]
        np.testing.assert_allclose(np.transpose(columns), [[0, 1], [-4 * x0 * x1 - 1, 2 * (1 - x0**2)]], atol=1e-5)
        np.testing.assert_allclose(fmu.getOutputDerivatives(states, [1, 1]), [x1, 2 * (1 - x0**2) * x1 - x0], atol=1e-5)
    assert fmu.trace([10]) == model.initialize({"mu": 2}).trace([10])


def test_slopes_of_a_model_with_a_discrete_part():
    model = built("bottlefilling")
    fmu = model.initialize()
    fmu.step_to(100)
    outputs = [model.reference(name) for name in ("level", "buffer", "t_filled")]
    np.testing.assert_allclose(fmu.getOutputDerivatives(outputs, [1, 1, 1]), [0.033, -0.008, 0], atol=1e-12)
    fmu.fails(lambda: fmu.getOutputDerivatives(outputs[:1], [2]), "maxOutputDerivativeOrder is 1")
    fmu.fails(lambda: fmu.getDirectionalDerivative(outputs[:1], outputs[1:2], [1]), "discrete parts")


def test_a_parameter_is_no_known():
    model = built("vanderpol")
    fmu = model.initialize()
    fmu.fails(lambda: fmu.getDirectionalDerivative([model.reference("x0")], [model.reference("mu")], [1]), "mu is not an input or a state")
