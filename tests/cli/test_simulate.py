"""`wpcn simulate` and `wpcn replay`, alone and beside loopback runs."""

import math
import random

import pytest

PAPER = {"beacon": {"power_dbm": 20}, "harvester": {"efficiency": 1},
         "rate": {"model": "monomial", "order": 3, "coefficient_j": 1e-12}}
RAYLEIGH = {"model": "rayleigh", "levels": 20, "quantizer": "floor"}
PACKETS = [{"bits": 1000, "utility": 500, "energy_j": 1e-6},
           {"bits": 2500, "utility": 700, "energy_j": 3e-6}]


def test_gives_the_reference_mean_and_its_theory(wpcn):
    config = wpcn.config(frames=100000, channel=RAYLEIGH, **PAPER)
    result = wpcn.json("simulate", config)
    assert result["frames"] == 100000
    assert result["mean_bits"] == pytest.approx(3073, rel=0.003)
    assert 0 < result["mean_bits_ci95"] < 10
    assert result["mean_stop_slot"] == pytest.approx(6.011, abs=0.03)
    assert result["theory_bits"] == pytest.approx(3073, rel=0.002) and result["theory_exact"]
    assert wpcn.json("simulate", config, "--threads", 3) == result
    assert "bits per frame" in wpcn("simulate", config).stdout


def test_a_learner_gives_the_regret_of_each_period(wpcn):
    config = wpcn.config(frames=300, channel=RAYLEIGH, **PAPER,
                         sensing={"packets": PACKETS, "repetitions": 200})
    result = wpcn.json("simulate", config)
    assert len(result["regret"]) == 300
    assert sum(result["regret"][-50:]) < sum(result["regret"][:50]) / 2
    assert sum(result["packet_counts"]) == 300 * 200
    assert 500 < result["mean_utility"] < 700


def test_repeating_a_trace_does_not_narrow_its_interval(wpcn):
    draws, level, rows = random.Random(1), 0.0, []
    for _ in range(3000):
        level = 0.97 * level + draws.gauss(0, 1)
        rows.append(f"{level - 50:.3f}\n")
    (wpcn.folder / "trace.csv").write_text("dbm\n" + "".join(rows))
    config = wpcn.config(frames=200, channel={"model": "trace", "file": "trace.csv"}, **PAPER)
    once = wpcn.json("simulate", config)
    often = wpcn.json("simulate", config, "--set", "frames=20000")
    assert often["mean_bits"] == pytest.approx(once["mean_bits"])
    assert often["mean_bits_ci95"] == pytest.approx(once["mean_bits_ci95"], rel=0.02)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_frames(wpcn):
    config = wpcn.config(channel=RAYLEIGH, **PAPER)
    short, long = (wpcn.peak_kb("simulate", config, "--set", f"frames={frames}")
                   for frames in (20_000_000, 200_000_000))
    assert long < short + 10_000


@pytest.mark.parametrize("arguments, message", [
    (["--threads", "0"], "--threads"),
    (["--set", "policy.name=onlin"], "online"),
    (["--set", "channel.model=air"], "policy.assume"),
])
def test_refuses_bad_input(wpcn, arguments, message):
    assert message in wpcn("simulate", wpcn.config(**PAPER), *arguments, status=2).stderr


def test_replay_refuses_a_folder_that_is_no_run(wpcn):
    wpcn("replay", ".", status=2)


def three_ways(wpcn, model, frames):
    config = wpcn.config(frames=frames, channel={"model": model, "path_loss_db": 43})
    return (wpcn.json("simulate", config), wpcn.json("run", config, "--out", "run"),
            wpcn.json("replay", "run"))


@pytest.mark.parametrize("model", ["rayleigh", "gilbert_elliott"])
@pytest.mark.parametrize("frames", [40, pytest.param(1000, marks=pytest.mark.slow)])
def test_predicts_a_loopback_run(wpcn, model, frames):
    simulated, run, replayed = three_ways(wpcn, model, frames)
    assert run["mean_bits"] == pytest.approx(simulated["mean_bits"], rel=0.03)
    assert run["mean_bits"] == pytest.approx(replayed["mean_bits"], rel=0.03)
    assert replayed["run_mean_bits"] == pytest.approx(run["mean_bits"])
    assert replayed["frames"] == frames

    true = wpcn.json("replay", "run", "--gains", "true")
    assert true["mean_bits"] == pytest.approx(simulated["mean_bits"], rel=1e-6)
    # Each policy has a default peak power of its own, and the run's bound is at the run's.
    peak_dbm = wpcn.json("policy", "run/config.yaml")["peak_power_dbm"]
    bound = wpcn.json("replay", "run", "--set", "policy.name=offline",
                      "--set", f"radio.wpd.peak_power_dbm={peak_dbm}")
    assert bound["mean_bits"] == pytest.approx(run["offline_bits"], rel=1e-6)


def test_replay_leaves_out_a_runs_faulted_frames(wpcn):
    config = wpcn.config(frames=12, channel={"model": "static", "path_loss_db": 43},
                         emulator={"faults": [{"at_s": 0.3, "node": "wpd", "kind": "overflow"}]})
    wpcn("run", config, "--out", "run")
    faulted = sum(bool(row["fault"]) for row in wpcn.table("run/frames.csv"))
    result = wpcn.json("replay", "run")
    assert result["skipped_frames"] == faulted > 0
    assert result["frames"] == 12 - faulted
    assert math.isclose(result["mean_bits"], wpcn.json("simulate", config)["mean_bits"],
                        rel_tol=0.05)
