"""`wpcn join`, on the version 1 fixture relabelled as each node's own record."""

import json
import shutil


def record(wpcn, role):
    folder = shutil.copytree(wpcn.root / "tests/fixtures/v1/run", wpcn.folder / role)
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps({**summary, "role": role}))
    return role


def test_join_writes_a_whole_run_folder_once(wpcn):
    ap, wpd = record(wpcn, "ap"), record(wpcn, "wpd")
    summary = wpcn.json("join", ap, wpd, "--out", "both")
    assert summary == json.loads((wpcn.folder / "both/summary.json").read_text())
    assert (summary["complete"], summary["role"], summary["mean_bits"]) == (True, "both", 96)
    for name in "report.html", "state.json", "calibration.yaml", "config.yaml":
        assert (wpcn.folder / "both" / name).is_file()
    assert "never overwritten" in wpcn("join", ap, wpd, "--out", "both", status=2).stderr
    assert "one of each role" in wpcn("join", ap, ap, "--out", "twice", status=2).stderr
