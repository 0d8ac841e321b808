"""A real scheduler and real workers, on the loopback address only."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client, WorkerPlugin
from yearclass.cli import cluster as cluster_module
from yearclass.cli.cluster import cluster
from yearclass.models import InputError, load
from yearclass.models.workers import run_tasks
from yearclass.sensitivity import sweep
from yearclass.stochastic import simulate

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """Starts processes as a user would, and kills them as the block ends."""

    def __init__(self, folder, exits):
        self.folder, self.exits = folder, exits
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = until(self.written_address)
        self.client = exits.enter_context(Client(self.address, set_as_default=False))

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        # Without stealing, each worker is sure to get its share of a small job.
        settings = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__WORK_STEALING": "False"}
        with (self.folder / "log").open("a") as log:
            process = self.exits.enter_context(
                subprocess.Popen(command, cwd=self.folder, env=settings, stdout=log, stderr=log)
            )
        self.exits.callback(process.kill)
        return process

    def written_address(self):
        try:
            return json.loads((self.folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    def add_workers(self, count):
        wanted = len(self.client.nthreads()) + count
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        started = [self.start("worker", self.address, *options) for _ in range(count)]
        self.client.wait_for_workers(wanted, timeout=120)
        return started

    def tasks_done(self):
        return sum(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def until(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


@contextmanager
def started(folder):
    with ExitStack() as exits:
        yield Dask(folder, exits)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with started(tmp_path_factory.mktemp("dask")) as running:
        running.workers = running.add_workers(2)
        yield running


@pytest.mark.parametrize(
    "command",
    [
        "simulate rice-1993 --seed 1 --replicates 50",
        "simulate powers-2004 --set stock=1e5 --seed 1 --replicates 6",
        "simulate ricker --seed 1 --replicates 6",
        "simulate letcher-1996 --seed 1 --replicates 2",
        "validate rice-1993 --seed 1 --tolerance 0.1",
        "sweep rice-1993 --vary theta=0.1,0.2,x --vary v.sd=0,0.08",
        "sensitivity rice-1993 --method monte-carlo --samples 20 --simulate --replicates 1 --seed 1",
        "fit {root}/examples/simulated-lakes.csv --by lake --model ricker --bootstrap 40 --seed 1",
        "reproduce fulford-2006 --quick --seed 1",
    ],
    ids=lambda command: "-".join(command.split()[:2]).partition("-{")[0],
)
def test_results_equal_the_local_ones_bit_for_bit(command, dask, run, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = [word.format(root=root) for word in command.split()]
    status, local, err = run(*arguments, "--json", "--workers", 1)
    before = dask.tasks_done()
    assert status == 0, err
    assert run(*arguments, "--json", "--scheduler", dask.address)[:2] == (0, local)
    assert dask.tasks_done() > before


def test_losing_a_worker_midway_changes_no_number(dask):
    model, executor = load("rice-1993"), dask.client.get_executor()
    vary, options = {"theta": [step / 100 for step in range(12)]}, {"simulate": True, "seed": 1, "replicates": 1}
    victim = dask.workers[0]

    class DiesAtItsSecondTask(WorkerPlugin):
        pid, begun = victim.pid, 0

        def transition(self, key, start, finish, **more):
            self.begun += finish == "executing"
            if self.begun == 2 and os.getpid() == self.pid:
                os._exit(9)

    dask.client.register_plugin(DiesAtItsSecondTask())
    remote = sweep(model, vary, executor=executor, **options)
    assert victim.wait(timeout=60) == 9
    assert remote.to_dict() == sweep(model, vary, workers=1, **options).to_dict()
    assert simulate(model, seed=1, executor=executor).to_dict() == simulate(model, seed=1).to_dict()


def test_a_cluster_that_cannot_do_the_work_gets_one_line(tmp_path, run, monkeypatch):
    def refusal():
        status, _, err = run("simulate", "ricker", "--scheduler", dask.address)
        assert (status, err.count("\n")) == (2, 1)
        return err

    monkeypatch.setattr(cluster_module, "PATIENCE_SECONDS", 2)
    with started(tmp_path) as dask:
        assert "has no workers" in refusal()
        dask.folder = tmp_path / "other"  # a worker imports from its folder first
        dask.folder.mkdir()
        (dask.folder / "yearclass.py").write_text("raise ModuleNotFoundError")
        dask.add_workers(1)
        (name,) = dask.client.nthreads()
        assert f"the worker at {name} cannot import yearclass" in refusal()
        (dask.folder / "yearclass.py").write_text("__version__ = '0.0.1'")
        assert f"the worker at {name} has yearclass 0.0.1" in refusal()


def test_losing_every_worker_is_told_and_losing_the_scheduler_ends_the_run(dask, capsys, monkeypatch):
    """This one comes last of those that share the cluster."""

    def kill_all(stage, done, total):
        if done:
            for worker in dask.workers:
                worker.kill()
            until(lambda: "waiting for a new one" in capsys.readouterr().err)
            dask.client.close()
            dask.scheduler.kill()

    monkeypatch.setattr(cluster_module, "PATIENCE_SECONDS", 2)
    with pytest.raises(InputError, match="run again"), cluster(dask.address) as executor:
        list(run_tasks(time.sleep, [0] + [0.2] * 100, workers=None, executor=executor, progress=kill_all))


def test_a_closed_port_gets_one_line(run, monkeypatch):
    monkeypatch.setattr(cluster_module, "PATIENCE_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, so that nothing else can listen there
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = run("simulate", "ricker", "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1)
    assert f"no Dask scheduler answers at {address}" in err


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "tcp://127.0.0.1:99999", "http://127.0.0.1:8787", "tcp://:1", "a b:1"]
)
def test_a_malformed_address_is_refused_without_connecting(run, address, monkeypatch):
    monkeypatch.delattr(cluster_module, "_connect")
    status, _, err = run("simulate", "ricker", "--scheduler", address)
    assert status == 2
    assert "is not an address" in err


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.delattr(cluster_module, "_connect")
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = run("simulate", "ricker", "--scheduler", "tcp://127.0.0.1:8786")
    assert status == 2
    assert "dask[distributed]" in err
