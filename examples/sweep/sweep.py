"""A Monte Carlo study of one FMU: FMPy runs it on Dask's workers, with parameters drawn at random.

Writes one CSV row for each run, with its parameters and the last values of the scalar outputs.
"""

import argparse
import contextlib
import csv
import difflib
import hashlib
import io
import shutil
import sys
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from distributed import Client, KilledWorker, LocalCluster, Worker, WorkerPlugin, get_worker

DISTRIBUTIONS = {"uniform": "LOW,HIGH", "normal": "MEAN,DEVIATION", "lognormal": "MU,SIGMA", "integers": "LOW,BEYOND"}
FLOATS = ("Real", "Float32", "Float64")
IN_FLIGHT = 1000  # Runs that the scheduler knows of at one time.

Values = dict[str, Any]


@dataclass(frozen=True)
class Variation:
    name: str
    distribution: str
    numbers: tuple[float, ...]

    def draw(self, generator: np.random.Generator) -> Any:
        return np.asarray(getattr(generator, self.distribution)(*self.numbers)).item()


@dataclass(frozen=True)
class Study:
    variations: list[Variation]
    outputs: list[str]
    seed: int
    stop: float | None
    step: float | None

    def parameters(self, run: int) -> Values:
        """Each run has a generator of its own, so it does not matter where, when or how often it is computed."""
        generator = np.random.default_rng([self.seed % 2**64, run])
        return {variation.name: variation.draw(generator) for variation in self.variations}

    def simulate(self, folder: str, run: int) -> Values:
        log: list[str] = []

        def logger(*arguments: Any) -> None:
            log.append(arguments[-1].decode(errors="replace"))

        try:
            result = fmpy.simulate_fmu(
                folder,
                validate=False,
                start_values=self.parameters(run),
                stop_time=self.stop,
                output_interval=self.step,
                output=self.outputs,
                logger=logger,
            )
        except Exception as error:  # FMPy raises nothing narrower.
            return {"error": " ".join([f"Failed: {error}", *log[-1:]])}
        return {name: result[name][-1].item() + 0 for name in self.outputs}  # Adding 0 makes a Boolean a number.


class Shipment(WorkerPlugin):
    """Carries the FMU to each worker, also to one that joins later or replaces a lost one."""

    def __init__(self, content: bytes):
        self.content = content

    def setup(self, worker: Worker) -> None:
        self.folder = unpack(self.content, worker.local_directory)
        # FMPy changes the working folder as it loads, and some FMUs allow one instance in a process.
        self.lock = threading.Lock()

    def teardown(self, worker: Worker) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def unpack(content: bytes, parent: str) -> str:
    folder = tempfile.mkdtemp(dir=parent)
    zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
    return folder


def simulate_on_worker(run: int, study: Study, plugin: str) -> Values:
    shipment: Any = get_worker().plugins[plugin]
    with shipment.lock:
        return study.simulate(shipment.folder, run)


def serially(study: Study, content: bytes, runs: int) -> Iterator[Values]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as parent:
        folder = unpack(content, parent)
        for run in range(runs):
            yield study.simulate(folder, run)


def on_cluster(study: Study, content: bytes, runs: int, client: Any) -> Iterator[Values]:
    """Yields the results in order. Dask computes again whatever a lost worker held or was working on."""
    plugin = "fmu-" + hashlib.sha256(content + client.id.encode()).hexdigest()[:16]
    client.register_plugin(Shipment(content), name=plugin)
    try:
        for first in range(0, runs, IN_FLIGHT):
            batch = range(first, min(first + IN_FLIGHT, runs))
            for future in client.map(simulate_on_worker, batch, study=study, plugin=plugin, pure=False):
                try:
                    yield future.result()
                except KilledWorker:
                    yield {"error": "Failed: each worker that tried this run died"}
    finally:
        client.unregister_worker_plugin(plugin)


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    with contextlib.ExitStack() as stack:
        cluster: Any = scheduler or stack.enter_context(
            LocalCluster(  # type: ignore[no-untyped-call]
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
        )
        yield stack.enter_context(Client(cluster))  # type: ignore[no-untyped-call]


def variation(text: str) -> Variation:
    name, _, law = text.rpartition("=")
    distribution, _, numbers = law.partition(":")
    try:
        parsed = Variation(name, distribution, tuple(float(number) for number in numbers.split(",")))
        if name and distribution in DISTRIBUTIONS and len(parsed.numbers) == 2:
            parsed.draw(np.random.default_rng())
            return parsed
    except (ValueError, OverflowError):
        pass
    forms = ", ".join(f"NAME={distribution}:{numbers}" for distribution, numbers in DISTRIBUTIONS.items())
    raise argparse.ArgumentTypeError(f"{text!r} is none of {forms}")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fmu", type=Path)
    parser.add_argument("--vary", type=variation, action="append", required=True, metavar="NAME=LAW:A,B", help="such as e=uniform:0.5,0.9")
    parser.add_argument("--runs", type=positive, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--stop", type=float, help="in seconds (default: the FMU's)")
    parser.add_argument("--step", type=float, help="in seconds (default: FMPy's)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a running cluster, such as tcp://head:8786")
    where.add_argument("--workers", type=positive, help="of the local cluster (default: one for each core)")
    where.add_argument("--serial", action="store_true", help="run in this process, without Dask")
    return parser.parse_args()


def plan(options: argparse.Namespace) -> Study:
    try:
        variables = fmpy.read_model_description(str(options.fmu), validate=False).modelVariables
    except Exception as error:
        sys.exit(f"sweep: cannot read {options.fmu}: {error}")
    scalars = [v for v in variables if not v.shape and v.type not in ("String", "Binary", "Clock")]
    types = {v.name: v.type for v in scalars if v.causality in ("parameter", "input") or v.initial == "exact"}
    for v in options.vary:
        if v.name not in types:
            nearest = difflib.get_close_matches(v.name, types, n=1) or list(types)[:10]
            sys.exit(f"sweep: {v.name!r} is no number that can be set; try {', '.join(nearest)}")
        if types[v.name] not in FLOATS and v.distribution != "integers":
            sys.exit(f"sweep: {v.name} is no float; vary it with integers:LOW,BEYOND")
    return Study(options.vary, [v.name for v in scalars if v.causality == "output"], options.seed, options.stop, options.step)


def report(study: Study, results: Iterator[Values]) -> int:
    """Writes each row as it arrives, and then the outputs' statistics. Returns the number of failed runs."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    names = ["run", *(v.name for v in study.variations), *study.outputs, "error"]
    writer.writerow(name if name[0].isalpha() else f"'{name}" for name in names)  # A spreadsheet must see no formula.
    good: list[Any] = []
    failures = 0
    for run, result in enumerate(results):
        values = [result.get(name) for name in study.outputs]
        failed = isinstance(result.get("error"), str)
        writer.writerow([run, *study.parameters(run).values(), *values, result["error"] if failed else ""])
        sys.stdout.flush()
        failures += failed
        good += [] if failed else [values]
    for name, column in zip(study.outputs, np.transpose(good), strict=False):
        low, median, high = np.percentile(column, [5, 50, 95])
        print(f"{name}: mean {column.mean():.6g}, median {median:.6g}, 5 % {low:.6g}, 95 % {high:.6g}", file=sys.stderr)
    return failures


def main() -> None:
    options = arguments()
    study, content = plan(options), options.fmu.read_bytes()
    try:
        if options.serial:
            failures = report(study, serially(study, content, options.runs))
        else:
            with connect(options.scheduler, options.workers) as client:
                failures = report(study, on_cluster(study, content, options.runs, client))
    except OSError as error:
        sys.exit(f"sweep: {error}")
    except KeyboardInterrupt:
        sys.exit("sweep: interrupted")
    if failures:
        sys.exit(f"sweep: {failures} of {options.runs} runs failed; the last column says why")


if __name__ == "__main__":
    main()
