"""`wpcn sweep`: its table, its folder, resuming, and MPI."""

import json
import os
import shutil
import signal
import subprocess

import pytest

GRID = ["--vary", "frame.slots=5,15", "--vary", "policy.name=online,uniform,halving"]


@pytest.fixture
def config(wpcn):
    return wpcn.config(frames=5000, beacon={"power_dbm": 20}, harvester={"efficiency": 1},
                       channel={"model": "rayleigh", "levels": 20, "quantizer": "floor"},
                       rate={"model": "monomial", "order": 3, "coefficient_j": 1e-12})


def table_text(wpcn, folder):
    return (wpcn.folder / folder / "sweep.csv").read_text()


def test_has_a_row_for_each_combination_and_a_plot(wpcn, config):
    assert wpcn.json("sweep", config, *GRID, "--out", "s")["done"] == 6
    rows = wpcn.table("s/sweep.csv")
    assert [(row["frame.slots"], row["policy.name"]) for row in rows] == [
        (slots, name) for slots in ("5", "15") for name in ("online", "uniform", "halving")]
    for row, reference in zip(rows, [989.8, 933.9, 922, 3073, 2927, 2330]):
        assert float(row["mean_bits"]) == pytest.approx(reference, rel=0.02)
    assert float(rows[4]["mean_bits"]) == wpcn.json("simulate", "s/points/00005.yaml")["mean_bits"]
    assert "policy.name = halving" in (wpcn.folder / "s/sweep.svg").read_text()


def test_values_may_be_lists_maps_and_any_text(wpcn, config):
    tables = ["{model: table, gains: [1, 2], probabilities: [0.5, 0.5]}", "{model: static}"]
    wpcn("sweep", config, "--vary", "policy.assume=" + ",".join(tables), "--out", "s",
         "--vary", """name==1+1,"lab, 2 m",'it''s "x"',Ann's,007""",
         "--vary", "beacon.power_dbm=-3")
    rows = wpcn.table("s/sweep.csv")
    assert [row["policy.assume"] for row in rows[::5]] == tables
    assert [row["name"] for row in rows[:5]] == ["'=1+1", "lab, 2 m", 'it\'s "x"', "Ann's", "007"]
    assert rows[0]["beacon.power_dbm"] == "-3"


@pytest.mark.parametrize("varied, message", [
    (["frame.slots"], "KEY=A,B,C"),
    (["frame.slots=5,,6"], "empty"),
    (["frame.slots=5,5"], "twice"),
    (["frame.slots=5", "frame.slots=6"], "twice"),
    (["frame.slots=5,1"], "point 2 of 2"),
    (["frame.slot=5,6"], "frame.slots"),
    (["channel.gains=[1,2"], "never closed"),
    ([f"{key}={','.join(map(str, range(2, 200)))}" for key in ("seed", "frames")], "10000 points"),
])
def test_refuses_a_bad_grid_before_any_work(wpcn, config, varied, message):
    arguments = [word for value in varied for word in ("--vary", value)]
    assert message in wpcn("sweep", config, *arguments, "--out", "s", status=2).stderr
    assert not (wpcn.folder / "s").exists()


def test_refuses_the_folder_of_a_different_sweep(wpcn, config):
    trace = wpcn.folder / "trace.csv"
    trace.write_text("dbm\n" + "-40\n-45\n-50\n" * 20)
    same = ["sweep", config, *GRID, "--set", "frames=10",
            "--set", "channel={model: trace, file: trace.csv}", "--out", "s"]
    wpcn(*same)
    before = table_text(wpcn, "s")
    assert wpcn.json(*same)["resumed"] == 6
    for change in (["--set", "seed=2"], ["--vary", "seed=1"], ["--engine", "run"]):
        assert "different sweep" in wpcn(*same, *change, status=2).stderr
    trace.write_text(trace.read_text() + "-60\n")
    assert "different sweep" in wpcn(*same, status=2).stderr
    assert table_text(wpcn, "s") == before
    assert "neither empty nor a sweep" in wpcn(*same[:-1], ".", status=2).stderr


@pytest.mark.parametrize("stop, status", [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_sweep_that_is_cut_off_loses_no_finished_point(wpcn, config, stop, status):
    command = ["sweep", config, "--vary", "frames=100,200,1000000000", "--set", "frame.slots=100",
               "--out", "s"]
    for expected in ("point 2 of 3", "resuming: 2 of 3"):
        with wpcn.start(*command) as process:
            try:
                assert any(expected in line for line in process.stderr)
                assert "another sweep" in wpcn(*command, status=2).stderr
            finally:
                process.send_signal(stop)
            assert process.wait() == status
    if stop == signal.SIGINT:
        assert [row["frames"] for row in wpcn.table("s/sweep.csv")] == ["100", "200"]


def test_resuming_does_the_missing_and_the_damaged_points(wpcn, config):
    wpcn("sweep", config, *GRID, "--out", "s")
    whole = table_text(wpcn, "s")
    (wpcn.folder / "s/points/00002.json").unlink()
    (wpcn.folder / "s/points/00005.json").write_text("[{")
    assert wpcn.json("sweep", config, *GRID, "--out", "s")["resumed"] == 4
    assert table_text(wpcn, "s") == whole


def test_a_point_that_fails_says_why_and_the_rest_go_on(wpcn, config):
    wpcn("sweep", config, "--set", "channel.levels=null", "--set", "channel.quantizer=null",
         "--vary", "channel.model=air,static", "--out", "s", status=2)
    failed, done = wpcn.table("s/sweep.csv")
    assert failed["mean_bits"] == "" and "air" in failed["error"]
    assert float(done["mean_bits"]) > 0 and done["error"] == ""


def test_runs_each_point_on_virtual_radios(wpcn):
    config = wpcn.config(frames=4, channel={"model": "rayleigh", "path_loss_db": 43})
    wpcn("sweep", config, "--vary", "policy.name=online,uniform", "--engine", "run", "--out", "s")
    for number, row in enumerate(wpcn.table("s/sweep.csv"), 1):
        summary = json.loads((wpcn.folder / f"s/points/{number:05}/summary.json").read_text())
        assert float(row["mean_bits"]) == summary["mean_bits"] > 0
        assert row["faults_late"] == "0"


def mpirun(wpcn, *arguments):
    if not shutil.which("mpirun") or not (wpcn.build / "lib/libwpcn-mpi.so").exists():
        pytest.skip("Open MPI is not installed")
    this_host_only = {"OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1", "OMPI_MCA_mtl": "^ofi",
                      "OMPI_MCA_oob_tcp_if_include": "lo"}
    leaks_of_open_mpi = {"ASAN_OPTIONS": "detect_leaks=0"}
    return subprocess.run(
        ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "3", wpcn.program, *arguments],
        cwd=wpcn.folder, env=os.environ | this_host_only | leaks_of_open_mpi, text=True,
        capture_output=True, stdin=subprocess.DEVNULL, timeout=300)


def test_three_ranks_give_the_table_of_one_process(wpcn, config):
    done = mpirun(wpcn, "sweep", config, *GRID, "--out", "three", "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["ranks"] == 3
    assert done.stderr.count("bits a frame") == 6
    wpcn("sweep", config, *GRID, "--out", "one")
    assert table_text(wpcn, "three") == table_text(wpcn, "one")


def test_ranks_refuse_together(wpcn, config):
    done = mpirun(wpcn, "sweep", config, *GRID, "--out", ".")
    assert done.returncode == 2
    assert done.stderr.count("neither empty nor a sweep") == 1
