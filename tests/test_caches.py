import errno
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import numba
import numpy as np
import pytest
from numba.core import codegen
from yearclass.models import cache, load
from yearclass.models.cohort.rules import Rules
from yearclass.models.formula import native
from yearclass.models.machine_code import CodeCache, fingerprint
from yearclass.stochastic import simulate
from yearclass.stochastic.cohort.daily import daily_formulas
from yearclass.stochastic.streams import Run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("YEARCLASS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_source", lambda: "as released")
    return tmp_path / "cache"


def test_an_entry_is_found_only_by_its_key_source_and_libraries(folder, monkeypatch):
    cache.store("forms", "key", b"content")
    assert [cache.fetch(*place) for place in [("forms", "key"), ("forms", "other"), ("other", "key")]] == [
        b"content",
        None,
        None,
    ]
    for part in ("_source", "_libraries"):
        with monkeypatch.context() as patch:
            patch.setattr(cache, part, lambda: "upgraded")
            assert cache.fetch("forms", "key") is None


def test_any_damage_is_a_miss(folder):
    cache.store("forms", "other", b"another's")
    (other,) = folder.glob("forms/*")
    cache.store("forms", "key", b"content")
    (entry,) = set(folder.glob("forms/*")) - {other}
    sound = entry.read_bytes()
    flipped = [sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :] for at in range(len(sound))]
    for damaged in [*flipped, *(sound[:at] for at in range(len(sound))), other.read_bytes()]:
        entry.write_bytes(damaged)
        assert cache.fetch("forms", "key") is None
    cache.store("forms", "key", b"content")
    assert cache.fetch("forms", "key") == b"content"


@pytest.mark.parametrize("place", ["off", "a file/cache"])
def test_a_cache_that_is_off_or_cannot_be_written_is_silent(folder, tmp_path, monkeypatch, place):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("YEARCLASS_CACHE", place)
    (tmp_path / "a file").touch()
    cache.store("forms", "key", b"content")
    assert cache.fetch("forms", "key") is None
    assert [path.name for path in tmp_path.iterdir()] == ["a file"]


def test_a_read_only_cache_is_still_read(folder, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    cache.store("forms", "key", b"content")
    for name in ("mkdir", "replace", "unlink", "utime"):  # permissions would not hold back the superuser
        monkeypatch.setattr(os, name, refuse)
    cache.store("forms", "key", b"newer")
    assert cache.fetch("forms", "key") == b"content"


def test_runs_at_the_same_time_read_whole_entries_or_none(folder, monkeypatch):
    def churn(worker):
        for turn in range(60):
            key = str((worker + turn) % 5)
            cache.store("forms", key, key.encode() * 100_000)
            yield {None: "miss", key.encode() * 100_000: "hit"}[cache.fetch("forms", key)]

    monkeypatch.setattr(cache, "MAX_SECTION_ENTRIES", 4)
    with ThreadPoolExecutor(4) as pool:
        assert "hit" in set().union(*pool.map(lambda worker: set(churn(worker)), range(4)))
    assert not list(folder.glob("forms/*.part"))


@pytest.mark.parametrize(("limit", "value"), [("MAX_SECTION_ENTRIES", 3), ("MAX_SECTION_BYTES", 400)])
def test_the_entries_used_last_are_kept(folder, monkeypatch, limit, value):
    monkeypatch.setattr(cache, limit, value)
    for key in "abc":
        cache.store("forms", key, bytes(100))
    (folder / "forms" / "notes.txt").write_text("not the cache's")
    for path in folder.glob("forms/*"):
        os.utime(path, (0, 0))
    assert cache.fetch("forms", "a") == cache.fetch("forms", "c")
    cache.store("forms", "d", bytes(100))
    assert [key for key in "abcd" if cache.fetch("forms", key)] == ["a", "c", "d"]
    assert (folder / "forms" / "notes.txt").exists()


PARTS = """
from yearclass.models.jit import inner
SCALE, SHIFT, UNUSED = 2.0, 1.0, 5.0
@inner
def part(x):
    return x * SCALE
"""
WHOLE = """
import parts
from parts import part
from yearclass.models.jit import kernel
@kernel
def whole(x):
    return part(x) + parts.SHIFT
"""


@pytest.fixture
def build(monkeypatch):
    """Defines a kernel afresh, as a new process would, after an edit to the other file that it reaches."""

    def define(old="", new=""):
        for name, text in {"parts": PARTS.replace(old, new), "whole": WHOLE}.items():
            module = ModuleType(name)
            monkeypatch.setitem(sys.modules, name, module)
            exec(text, vars(module))
        return module.whole

    return define


def test_only_an_edit_that_a_kernel_reaches_outdates_it(build):
    edits = [("", ""), ("2.0", "3.0"), ("1.0", "4.0"), ("x * ", "x / "), ("inner", "inner_sum")]
    assert len({fingerprint(build(*edit)) for edit in edits}) == len(edits)
    assert fingerprint(build("5.0", "6.0\n\n# a remark")) == fingerprint(build())


def test_a_kernel_is_compiled_again_only_if_outdated_or_damaged(folder, build):
    def answer_and_hits(*edit):
        whole = build(*edit)
        return whole(10.0), whole.stats.cache_hits.total()

    assert [answer_and_hits(), answer_and_hits(), answer_and_hits("2.0", "3.0")] == [(21, 0), (21, 1), (31, 0)]
    for entry in folder.glob("kernels/*"):
        entry.write_bytes(entry.read_bytes()[:-9] + bytes(9))
    assert answer_and_hits() == (21, 0)


def test_kernels_that_were_swapped_are_compiled_again(folder, build):
    assert [build()(10.0), build("2.0", "3.0")(10.0)] == [21, 31]
    first, second = folder.glob("kernels/*")
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert [build()(10.0), build("2.0", "3.0")(10.0)] == [21, 31]


@pytest.mark.parametrize(
    ("owner", "name", "other"),
    [
        (codegen.JITCPUCodegen, "_get_host_cpu_name", lambda self: "generic"),
        (numba, "__version__", "0.1"),
        (np, "__version__", "2.0.99"),
        (numba.config, "USING_SVML", "otherwise"),
    ],
)
def test_a_kernel_from_another_processor_or_library_is_not_loaded(folder, build, monkeypatch, owner, name, other):
    def found():
        whole = build()
        return CodeCache(whole).load_overload((numba.float64,), whole.targetctx) is not None

    build()(10.0)
    assert found()
    monkeypatch.setattr(owner, name, other, raising=False)
    assert not found()


def test_numbas_folder_is_used_only_if_no_other_is_named(folder, build, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "numba"))
    monkeypatch.setenv("YEARCLASS_CACHE", "off")
    build()(10.0)
    assert not list(tmp_path.iterdir())
    monkeypatch.delenv("YEARCLASS_CACHE")
    build()(10.0)
    assert [path.parent for path in tmp_path.rglob("*.entry")] == [tmp_path / "numba" / "yearclass"]


@pytest.mark.parametrize("compiled", [daily_formulas, lambda model: Rules.of(model).code])
def test_generated_code_holds_neither_names_nor_numbers(cohort, compiled):
    first = compiled(cohort("0.02*(60 - s)", "herring*θ^2", 1, 9, clock="daily", herring=0.1, θ=2))
    other = compiled(cohort("0.03*(50 - s)", "cod*k^1.5", 2, 8, clock="daily", cod=0.2, k=1))
    assert first.source.text == other.source.text
    assert first.address != other.address


ELSEWHERE = """
import pickle, sys
import numpy as np
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    tasks = pickle.load(sys.stdin.buffer)
    summaries = [task(0, np.random.default_rng(1), np.zeros(1, dtype=bool)) for task in tasks]
pickle.dump((summaries, len(passes.buffer)), sys.stdout.buffer)
"""


@pytest.mark.skipif(not cache.folder(), reason="the cache is off")
def test_tasks_run_in_another_process_without_compiling(monkeypatch):
    tasks, run_here = [], Run.map
    monkeypatch.setattr(Run, "map", lambda run, task, count: tasks.append(task) or run_here(run, task, count))
    native._compile.cache_clear()  # other tests may have left these formulas in caches of their own
    simulate(load("rice-1993"), seed=1, replicates=1)
    simulate(load("rice-1993", {"clock": "continuous"}), seed=1, replicates=1)
    simulate(load("powers-2004", {"stock": 1000}), seed=1, replicates=2)
    simulate(load("ricker", {"stock": 1000}), seed=1, replicates=2)
    done = subprocess.run(
        [sys.executable, "-P", "-c", ELSEWHERE], input=pickle.dumps(tasks), capture_output=True, check=True
    )
    summaries, compiler_passes = pickle.loads(done.stdout)
    assert compiler_passes == 0
    for task, there in zip(tasks, summaries, strict=True):
        here = task(0, np.random.default_rng(1), np.zeros(1, dtype=bool))
        assert np.array_equal(
            *(summary.mean if hasattr(summary, "mean") else summary.sums.sums for summary in (here, there))
        )
        assert len(pickle.dumps(there)) < 200_000
