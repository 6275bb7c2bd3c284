"""`wpcn policy`, `wpcn init`, and how a bad config reaches the user."""

import resource

import pytest
from conftest import SANITIZED

PAPER = dict(frame={"slots": 10}, beacon={"power_dbm": 20}, harvester={"efficiency": 1},
             channel={"levels": 20, "quantizer": "floor"}, rate={"model": "monomial"})


def test_policy_gives_the_reference_tables(wpcn):
    tables = wpcn.json("policy", wpcn.config(**PAPER))
    assert tables["order"] == 3
    assert tables["gains"][:2] == pytest.approx([0, 0.05129329438755058], rel=1e-9)
    assert tables["probabilities"] == pytest.approx([0.05] * 20)
    assert tables["q"][::5] == pytest.approx([4.054023362111106, 2.5376775701343735, 0], rel=1e-9)
    assert tables["thresholds_j"][::3] == pytest.approx(
        [0.0003515800248078369, 0.00022292208932655854, 9.778610342889718e-05, 0], rel=1e-9)


def test_policy_leaves_sensing_energy_out_of_the_thresholds(wpcn):
    plain = wpcn.json("policy", wpcn.config(**PAPER))
    packets = [{"bits": 1000, "utility": 1, "energy_j": 1e-5}]
    sensing = wpcn.json("policy", wpcn.config(**PAPER, sensing={"packets": packets}))
    assert sensing["thresholds_j"] == plain["thresholds_j"]
    assert sensing["policy_thresholds_j"] == pytest.approx(plain["thresholds_j"])


def test_policy_shows_a_fixed_stop(wpcn):
    tables = wpcn.json("policy", wpcn.config(**PAPER), "--set", "policy.stop_slot=4")
    assert tables["policy_thresholds_j"] == [None] * 3 + [0] * 7


def test_policy_suggests_a_beacon_power_for_a_link_out_of_range(wpcn):
    done = wpcn("policy", wpcn.config(channel={"path_loss_db": 70}))
    assert "beacon.power_dbm" in done.stderr


def test_init_writes_a_working_config_and_never_overwrites(wpcn):
    wpcn("init", "lab.yaml")
    tables = wpcn.json("policy", "lab.yaml")
    assert "suggested_beacon_dbm" not in tables
    assert tables["silent_share"] + sum(s["share"] for s in tables["steps"]) == pytest.approx(1)
    assert wpcn("init", "-").stdout == (wpcn.folder / "lab.yaml").read_text()
    assert "already exists" in wpcn("init", "lab.yaml", status=2).stderr


def test_a_bad_key_is_placed_and_prints_no_result(wpcn):
    (wpcn.folder / "lab.yaml").write_text("seed: 1\nbeacon:\n  powr_dbm: 3\n")
    done = wpcn("policy", "lab.yaml", status=2)
    assert "lab.yaml:3: beacon.powr_dbm: unknown key; did you mean beacon.power_dbm?" in done.stderr
    assert done.stdout == ""


def test_an_empty_file_is_not_taken_silently(wpcn):
    (wpcn.folder / "lab.yaml").write_text("\n")
    assert "lab.yaml is empty" in wpcn("policy", "lab.yaml").stderr


def capped():
    """At most 20 CPU-seconds and 1 GiB of address space."""
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if not SANITIZED:  # a sanitizer reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("text, cause", [
    ("[" * 1_000_000, "nested more than"),
    ("a: [" + "1," * 500_000 + "]", "the limit is 200000 values"),
    ("- " * 500_000, "nested more than"),
    ("".join(f"k{n}: 1\n" for n in range(90_000)), "unknown key"),
    ("frame: {slots: 1e9}", "use 2 to 10000"),
    ("channel: {levels: 1e9}", "use 1 to 4096"),
    ("{frame: {slots: 10000}, channel: {levels: 4096}, policy: {name: staircase}}", "can plan"),
    ("extends: /dev/zero", "limit of 1 MiB"),
    ("radio: {calibration: /dev/zero}", "limit of 1 MiB"),
    ("channel: {model: trace, file: /dev/zero}", "limit of 128 MiB"),
], ids=["brackets", "long list", "dashes", "many keys", "slots", "levels", "plan", "endless base",
        "endless calibration", "endless trace"])
def test_what_is_too_large_is_refused_with_little_work_and_memory(wpcn, text, cause):
    (wpcn.folder / "big.yaml").write_text(text)
    assert cause in wpcn("policy", "big.yaml", status=2, preexec_fn=capped).stderr


@pytest.mark.parametrize("piece, count, cause", [
    ("-1.5,", 1_000_000, "limit of 1024 columns"),
    pytest.param("-5\n", 10_000_001, "limit of 10000000 rows", marks=pytest.mark.slow),
], ids=["columns", "rows"])
def test_so_is_a_table(wpcn, piece, count, cause):
    (wpcn.folder / "big.csv").write_text(piece * count)
    assert cause in wpcn("calibrate", "channel", "big.csv", status=2, preexec_fn=capped).stderr
