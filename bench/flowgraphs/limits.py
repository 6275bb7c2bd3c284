"""How short a slot, how high a sample rate, and how fast a lockstep run this machine holds.

Usage: /usr/bin/python3 bench/flowgraphs/limits.py [period|rate|lockstep ...]
It wants an idle machine, and takes about 5 minutes.
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
WPCN = Path(os.environ.get("WPCN_BUILD_DIR", ROOT / "build")) / "bin" / "wpcn"
LINK = {"model": "rayleigh", "path_loss_db": 43}
#: The share of slots with a fault below which a setting holds.
HOLDS = 0.01


def run(**keys: Any) -> tuple[dict[str, Any], float]:
    """A run's summary, and the share of its slots that had a fault: 1 if it failed."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bench.yaml").write_text(json.dumps({"channel": LINK, **keys}))
        done = subprocess.run([WPCN, "run", "bench.yaml", "--out", "run", "--json"], cwd=folder,
                              capture_output=True, text=True)
        if not done.stdout:
            sys.exit(done.stderr)
        with open(folder / "run" / "slots.csv", newline="") as file:
            faulty = [bool(row["fault"]) for row in csv.DictReader(file)]
        return json.loads(done.stdout), statistics.mean(faulty) if done.returncode == 0 else 1


def period() -> None:
    print("| priority | turnaround_us | period (us) | body | slots with a fault |")
    for real_time in (True, False):
        for turnaround_us in (1500, 1000, 800, 700, 600, 550, 500, 450, 400, 300):
            summary, faulty = run(frames=200, emulator={"clock": "wall"}, radio={
                "turnaround_us": turnaround_us, "realtime_priority": real_time,
                "join_timeout_s": 2})
            period_us = summary["slot_period_us"]
            print(f"| {summary['details']['radio']['priority']} | {turnaround_us} "
                  f"| {period_us:.0f} | {1000 / period_us:.0%} | {faulty:.2%} |", flush=True)
            if faulty >= HOLDS:
                break


def rate() -> None:
    print("| MS/s | period (us) | slots with a fault |")
    for megasamples in (1, 2, 4, 5, 8, 10, 16, 20):
        summary, faulty = run(frames=80, emulator={"clock": "wall"},
                              radio={"sample_rate_hz": megasamples * 1e6, "join_timeout_s": 2})
        print(f"| {megasamples} | {summary['slot_period_us']:.0f} | {faulty:.2%} |", flush=True)
        if faulty >= HOLDS:
            break


def lockstep() -> None:
    print("| frames | air time (s) | wall time (s) | ratio |")
    for frames in (200, 2000):
        summary, _ = run(frames=frames)
        air_s, wall_s = summary["air_time_s"], summary["wall_time_s"]
        print(f"| {frames} | {air_s:.1f} | {wall_s:.2f} | {air_s / wall_s:.1f} |", flush=True)


if __name__ == "__main__":
    benches = {bench.__name__: bench for bench in (period, rate, lockstep)}
    if not set(sys.argv[1:]) <= set(benches):
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or benches:
        benches[chosen]()
