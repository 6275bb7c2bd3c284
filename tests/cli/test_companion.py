"""The block descriptions and the example flowgraphs, through grcc and a virtual X server."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest
import yaml
from conftest import BUILD, ROOT

FLOWGRAPHS = sorted((ROOT / "examples").glob("*.grc"))
LOOPBACK = ROOT / "examples" / "loopback.yaml"


def environment(home):
    return os.environ | {"HOME": str(home), "PYTHONPATH": str(BUILD / "python"),
                         "GRC_BLOCKS_PATH": str(ROOT / "grc"), "XDG_RUNTIME_DIR": str(home),
                         "QT_QPA_PLATFORM": "xcb"}


def grcc(folder, *files):
    return subprocess.run(["grcc", "-o", folder, *files], env=environment(folder), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grc")
    done = grcc(folder, *FLOWGRAPHS)
    assert done.returncode == 0 and not re.search("Traceback|Warning", done.stdout), done.stdout
    return folder


@pytest.fixture(scope="module")
def display():
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield ":" + server.stdout.readline().strip()
        finally:
            server.terminate()


@contextlib.contextmanager
def window(compiled, display, folder, name, *arguments):
    """A flowgraph that runs into folder/name, and is closed at the end."""
    with subprocess.Popen(
            [sys.executable, compiled / f"wpcn_{name}.py", "--out", name, *arguments], cwd=folder,
            env=environment(compiled) | {"DISPLAY": display}, text=True,
            stderr=subprocess.PIPE) as process:
        try:
            yield process
            process.send_signal(signal.SIGTERM)
            errors = process.communicate(timeout=120)[1]
            assert process.returncode == 0, errors
        finally:
            process.kill()


def wait_until(process, condition):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)


def wait_for_end(process):
    lines = []
    for line in process.stderr:
        lines.append(line)
        if line.startswith(("Run folder:", "error:")):
            return
    pytest.fail("".join(lines))


def test_every_block_is_described_and_used():
    headers = "".join(path.read_text() for path in ROOT.glob("blocks/include/wpcn/blocks/*.h"))
    made = {f"wpcn_{name}" for name in re.findall(r"block_sptr make_(\w+)", headers)}
    described = [yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/*.block.yml")]
    used = {block["id"] for block in yaml.safe_load(
        (ROOT / "examples" / "loopback.grc").read_text())["blocks"]}
    assert made and made <= {block["id"] for block in described} <= used
    for block in described:
        assert block["documentation"] and (block.get("asserts") or block["value"])


def test_grcc_compiles_every_flowgraph(compiled):
    assert {"ap", "wpd", "loopback"} <= {path.stem for path in FLOWGRAPHS}
    for path in FLOWGRAPHS:
        assert (compiled / f"wpcn_{path.stem}.py").exists()


@pytest.mark.parametrize("right, wrong, complaint", [
    ("role: '''ap'''", "role: '''wpd'''", "in testbed.nodes"),
    ('wpcn.example("loopback.yaml")', '"missing.yaml"', "missing.yaml"),
])
def test_companion_refuses_a_wrong_flowgraph(compiled, tmp_path, right, wrong, complaint):
    text = (ROOT / "examples" / "ap.grc").read_text()
    (tmp_path / "wrong.grc").write_text(text.replace(right, wrong))
    done = grcc(compiled, tmp_path / "wrong.grc")
    assert done.returncode != 0 and complaint in done.stdout, done.stdout


@pytest.mark.parametrize("inject", ["false", "true"])
def test_loopback_decodes_the_same_frames_as_the_command(wpcn, compiled, display, inject):
    with window(compiled, display, wpcn.folder, "loopback",
                "--overrides", f"frames=20;channel.inject={inject}") as process:
        wait_for_end(process)
    summary = json.loads((wpcn.folder / "loopback" / "summary.json").read_text())
    assert summary["complete"] and summary["frames"] == 20 and summary["mean_bits"] > 0
    wpcn("run", LOOPBACK, "--set", "frames=20", "--set", f"channel.inject={inject}", "--out", "run")
    for name in ("slots.csv", "frames.csv"):
        assert wpcn.table(f"loopback/{name}") == wpcn.table(f"run/{name}")


def test_closing_the_window_keeps_the_record(wpcn, compiled, display):
    frames = wpcn.folder / "loopback" / "frames.csv"
    with window(compiled, display, wpcn.folder, "loopback",
                "--overrides", "frames=1000000") as process:
        wait_until(process, lambda: frames.exists() and frames.read_text().count("\n") > 40)
    summary = json.loads((wpcn.folder / "loopback" / "summary.json").read_text())
    assert summary["stopped_by"] == "interrupted"
    assert summary["frames"] == len(wpcn.table(frames))


def test_ap_and_wpd_flowgraphs_make_one_run(wpcn, compiled, display):
    keys = ("--overrides", "frames=10;radio.join_timeout_s=120")
    with (window(compiled, display, wpcn.folder, "ap", *keys) as ap,
          window(compiled, display, wpcn.folder, "wpd", *keys) as wpd):
        wait_for_end(ap)
        wait_for_end(wpd)
    wpcn("join", "ap", "wpd", "--out", "both")
    summary = json.loads((wpcn.folder / "both" / "summary.json").read_text())
    assert summary["frames"] == 10 and summary["mean_bits"] > 0
