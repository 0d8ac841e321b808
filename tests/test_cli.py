import csv
import os
import signal
import subprocess
import sys

import pytest
from yearclass.models import load
from yearclass.models.output import replacing

SERIES = {"survival", "mean_size", "sd_size", "trait_means"}


def test_json_has_the_fixed_keys_and_can_be_run_again(run, tmp_path):
    status, solved, _ = run("solve", "rice-1993", "--json", "--set", "v.mean=0.6", "--set", "order=die-first")
    assert status == 0
    assert {"format", "version", "model", "method", "times", *SERIES} <= set(solved)
    assert solved["survival"][-1] == pytest.approx(0.08029073, abs=1e-8)
    assert run("solve", "rice-1993", "--set", "v.mean=0.6", "--csv", tmp_path / "t.csv")[0] == 0
    with (tmp_path / "t.csv").open() as file:
        assert float(list(csv.DictReader(file))[-1]["survival"]) == pytest.approx(0.09546150, abs=1e-8)
    simulated = run("simulate", "rice-1993", "--json", "--replicates", "2")[1]
    assert set(simulated["standard_error"]) == SERIES
    assert load(simulated) == load("rice-1993")


def test_a_verdict_other_than_agrees_is_status_1_with_json(run):
    status, report, _ = run("validate", "rice-1993", "--json", "--seed", "7", "--replicates", "1")
    assert (status, report["verdict"], report["seed"]) == (1, "inconclusive", 7)
    status, text, _ = run("validate", "rice-1993", "--seed", "7", "--tolerance", "0.1")
    assert status == 0
    assert "Verdict: agrees" in text


def test_show_prints_a_file_with_its_comments_and_changes(run, tmp_path):
    assert "rice-1993" in run("models")[1]
    text = run("show", "rice-1993", "--set", "v.clip=[0, inf]", "--set", "growth_noise=w", "--set", "w=.5")[1]
    assert "# chance of an attack" in text
    (tmp_path / "copy.toml").write_text(text)
    assert load(tmp_path / "copy.toml") == load("rice-1993", {"v.clip": [0, None], "growth_noise": "w", "w": 0.5})


def test_reach(run):
    passage = run("solve", "rice-1993", "--set", "v=0.5", "--set", "theta=0", "--reach", "20", "--json")[1]
    assert (passage["time"], passage["survival"]) == pytest.approx((16, 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve rice-1939", "Did you mean 'rice-1993'"),
        ("solve absent.toml", "no file 'absent.toml'"),
        ("solve .", "cannot read the file"),
        ("solve rice-1993 --set theta", "KEY=VALUE"),
        ("solve rice-1993 theta=1", "--set theta=1"),
        ("solve rice-1993 --set v.sd=-1", "sd must be at least 0"),
        ("solve rice-1993 --set growth=2v", "'2*v'"),
        ("solve rice-1993 --set theta=2", "probability above 1"),
        ("solve rice-1993 --method closed-form", "use daily-product"),
        ("solve rice-1993 --plot figure.bmp", ".png, .svg or .pdf"),
        ("solve rice-1993 --csv absent/table.csv", "no folder"),
        ("simulate rice-1993 --sed 1", "--seed"),
        ("simulate rice-1993 --seed -1", "seed must be at least 0"),
        ("simulate rice-1993 --replicates 1e30", "keep it to"),
        ("simulate rice-1993 --workers 0", "workers must be at least 1"),
        ("validate rice-1993 --tolerance 5", "0.05 for 5%"),
        ("frobnicate", "invalid choice"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def fail():
        with replacing(tmp_path / "table.csv") as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    (tmp_path / "table.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "yearclass", "simulate", "rice-1993", "--set", "larvae=1e11", "--csv", "t.csv"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as process:
        try:
            assert process.stderr.readline().startswith("Simulating: ")
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[1].endswith("yearclass: interrupted\n")
        finally:
            process.kill()
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


def test_help_imports_nothing_heavy(tmp_path):
    script = "import sys; from yearclass.cli import main; main([]); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0
