"""An FMU whose model has threads."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from support import built, fmugen, python, source


def count(milliseconds):
    return sum(milliseconds // period for period in range(1, 51))


def test_host_threads_step_reset_and_free_it_in_turn():
    with ExitStack() as stack:
        hosts = [stack.enter_context(ThreadPoolExecutor(1)) for _ in range(4)]
        fmu = hosts[0].submit(built("threaded").initialize).result()
        for resetter in hosts[1:3]:
            for step in range(1, 201):
                hosts[step % 4].submit(fmu.step_to, step / 2000).result()
                assert fmu.get("count") == count(step // 2)
            resetter.submit(fmu.reset).result()
            fmu.initialize()
        hosts[3].submit(fmu.freeInstance).result()


def test_instances_run_side_by_side():
    def final(milliseconds):
        fmu = built("threaded").initialize()
        result = fmu.trace([step / 1000 for step in range(1, milliseconds + 1)])[-1][0]
        fmu.freeInstance()
        return result

    built("threaded")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(final, range(100, 108))) == [count(n) for n in range(100, 108)]


LEFTOVERS = """
import sys
from support import Model

model = Model(sys.argv[1])

def measure():
    fmu = model.initialize()
    fmu.set({"measure": True})
    print(fmu.get("goroutines"), fmu.get("bytes"))
    fmu.freeInstance()

measure()
for i in range(100):
    fmu = model.initialize()
    fmu.step_to(0.01)
    fmu.reset()
    fmu.enterInitializationMode()
    fmu.get("count")
    fmu.set({"part.fail": False, "measure": False})
    fmu.exitInitializationMode()
    if i % 2:
        fmu.set({"part.fail": True})
        fmu.fails(lambda: fmu.step_to(0.01))
    fmu.freeInstance()
measure()
"""


def test_reset_and_free_leave_no_goroutine_and_no_memory():
    goroutines, size, later_goroutines, later_size = map(int, python(LEFTOVERS, built("threaded").path).split())
    assert goroutines > 50
    assert later_goroutines <= goroutines + 2  # A carrier ends just after it has reported.
    assert later_size < size + 1_000_000  # The threads of one instance hold more.


def test_a_panic_in_a_thread_is_an_error_with_path_and_line():
    lines = (source("threaded") / "threaded.go").read_text().splitlines()
    line = 1 + next(i for i, text in enumerate(lines) if "looks for this line" in text)
    fmu = built("threaded").initialize()
    fmu.set({"part.fail": True})
    fmu.fails(lambda: fmu.step_to(0.01), "at t = 0.002 s", f"part: panic at threaded.go:{line}", "index out of range")
    fmu.reset()
    fmu.initialize().step_to(0.01)
    assert fmu.get("count") == count(10)
    fmu.freeInstance()


def test_it_declares_that_it_cannot_save_its_state():
    model = built("threaded")
    assert not model.description.coSimulation.canGetAndSetFMUstate
    assert not model.description.coSimulation.canSerializeFMUstate
    fmu = model.initialize()
    fmu.fails(fmu.getFMUState, "it has a thread")
    fmu.freeInstance()
    assert "cannot save its state: Model: it has a thread" in fmugen("describe", source("threaded")).stderr
