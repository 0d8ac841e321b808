"""Tasks are defined inside the tests, so that they reach other processes by value."""

import os
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits
from yearclass.models import AccuracyWarning, InputError, workers
from yearclass.models.isolation import caught_warnings
from yearclass.models.workers import run_tasks, worker_count


@pytest.fixture
def eager(monkeypatch):
    """Processes are taken to cost nothing, so that even a small job goes to them."""
    monkeypatch.setattr(workers, "START_SECONDS", 0)


class Recorder(Executor):
    """Runs a task only when its result is asked for."""

    _max_workers = 3

    def __init__(self):
        self.futures = []

    def submit(self, function, *arguments):
        future = Future()
        future.result = lambda: (future.set_result(None), function(*arguments))[1]
        self.futures.append(future)
        return future


def test_a_small_job_stays_in_this_process(monkeypatch):
    monkeypatch.setattr(workers, "START_SECONDS", 1e4)
    told = []
    places = run_tasks(lambda _: os.getpid(), range(3), workers=4, progress=lambda *step: told.append(step), stage="A")
    assert set(places) == {os.getpid()}
    assert told == [("A", done, 3) for done in range(4)]
    assert list(run_tasks(abs, [], workers=2)) == []


def test_processes_keep_the_order_and_have_one_core_and_one_blas_thread_each(eager):
    def task(item):
        inner = set(run_tasks(lambda _: os.getpid(), range(4), workers=2)) if item > 1 else None
        blas = {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}
        return item, os.getpid(), inner, worker_count(None), blas

    with threadpool_limits(2):
        before = threadpool_info()
        answers = list(run_tasks(task, range(30), workers=2))
        assert [library for library in threadpool_info() if library in before] == before
    assert [answer[0] for answer in answers] == list(range(30))
    assert all(answer[4] <= {1} for answer in answers)
    for _, place, inner, cores, _ in answers[2:]:
        assert place != os.getpid()
        assert (inner, cores) == ({place}, 1)


def test_a_lone_task_may_use_all_the_workers_and_no_more(eager):
    def task(_):
        return worker_count(8), list(run_tasks(lambda _: os.getpid(), range(6), workers=8))

    ((cores, places),) = run_tasks(task, [0], workers=2)
    assert cores == 2
    assert places[-1] != os.getpid()


def test_others_start_while_a_long_first_task_runs(eager, tmp_path):
    def task(item):
        (tmp_path / str(item)).touch()
        while not (tmp_path / "2").exists():
            time.sleep(0.01)
        return item

    assert list(run_tasks(task, range(3), workers=2)) == [0, 1, 2]


@pytest.mark.parametrize("count", [1, 2])
def test_warnings_and_refusals_come_back_in_order(eager, count):
    def task(item):
        warnings.warn(f"doubt {item}", AccuracyWarning, stacklevel=1)
        if item >= 4:
            raise InputError(f"no {item}")

    with pytest.warns(AccuracyWarning) as caught, pytest.raises(InputError, match="no 4"):
        list(run_tasks(task, range(20), workers=count))
    assert [str(warning.message) for warning in caught] == [f"doubt {item}" for item in range(5)]


def test_threads_catch_only_their_own_warnings():
    def task(item):
        with caught_warnings() as caught:
            for _ in range(3):
                warnings.warn(str(item), stacklevel=1)
                time.sleep(0.001)
        return [str(warning) for warning in caught]

    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(task, range(12))) == [[str(item)] * 3 for item in range(12)]
    assert warnings.filters == filters


def test_a_worker_that_dies_gets_a_message(eager):
    here = os.getpid()
    with pytest.raises(InputError, match="worker process died"):
        list(run_tasks(lambda _: os.getpid() == here or os._exit(1), range(6), workers=2))


def test_workers_follow_a_change_of_folder(eager, tmp_path, monkeypatch):
    list(run_tasks(abs, range(6), workers=2))
    monkeypatch.chdir(tmp_path)
    assert set(run_tasks(lambda _: Path.cwd(), range(6), workers=2)) == {tmp_path.resolve()}


def test_few_tasks_are_in_flight_and_the_rest_are_cancelled():
    executor = Recorder()
    answers = run_tasks(abs, range(10**9), workers=None, executor=executor)
    assert [next(answers) for _ in range(5)] == [0, 1, 2, 3, 4]
    assert 5 + 3 <= len(executor.futures) <= 5 + 4 * 3
    answers.close()
    assert all(future.cancelled() for future in executor.futures[5:])
    with pytest.raises(InputError, match="executor must be"):
        list(run_tasks(abs, [1], workers=None, executor="tcp://127.0.0.1:8786"))


SCRIPT = """
import os, sys, time
from yearclass.models import workers
workers.START_SECONDS = 0
print("started", flush=True)
def task(item):
    if item > 1:
        os.write(1, b"%d\\n" % os.getpid())
        time.sleep(600)
try:
    list(workers.run_tasks(task, range(100), workers=2))
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("how", ["Ctrl-C", "killed"])
def test_a_script_needs_no_guard_and_leaves_no_worker_behind(how, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"], stdout=pipe, stderr=pipe, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:  # fmt: skip
        try:
            assert script.stdout.readline() == "started\n"
            busy = [int(script.stdout.readline()) for _ in range(2)]
            if how == "Ctrl-C":
                os.killpg(script.pid, signal.SIGINT)
            else:
                script.kill()
            out, err = script.communicate(timeout=60)  # the pipes close only once the workers have ended too
        finally:
            script.kill()
    assert len(set(busy) - {script.pid}) == 2
    assert out == ""
    if how == "Ctrl-C":
        assert (script.returncode, err) == (130, "")
