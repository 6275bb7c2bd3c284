#!/usr/bin/python3
"""Times the simulator against NumPy, on one thread and on two. Run it on an idle machine."""

import argparse
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

sys.dont_write_bytecode = True
from numpy_online import Online  # noqa: E402

SLOTS = 15
SETTING = f"""
frame: {{slots: {SLOTS}, slot_ms: 1}}
beacon: {{power_dbm: 20}}
channel: {{model: rayleigh, levels: 30, quantizer: floor}}
harvester: {{efficiency: 1}}
rate: {{model: monomial, order: 3, coefficient_j: 1e-12}}
"""
SENSING = """
frames: 1000
sensing:
  repetitions: 100000
  packets: [{bits: 1000, utility: 500, energy_j: 1e-6}, {bits: 2500, utility: 700, energy_j: 3e-6},
            {bits: 3000, utility: 750, energy_j: 4e-6}]
"""
NUMPY_FRAMES = 2_000_000
OUR_FRAMES = 40_000_000
Timing = dict[str, float]


def time_numpy(batch: int) -> Timing:
    policy = Online(slots=SLOTS)
    wall, cpu = time.perf_counter(), time.process_time()
    bits = policy.mean_bits(NUMPY_FRAMES, batch)
    return {"wall_s": time.perf_counter() - wall, "cpu_s": time.process_time() - cpu,
            "mean_bits": bits}


def time_ours(program: Path, threads: int, yaml: str, *overrides: str) -> Timing:
    done = subprocess.run([program, str(threads), yaml, *overrides], check=True, text=True,
                          stdout=subprocess.PIPE)
    timing: Timing = json.loads(done.stdout)
    return timing


def speed(timings: list[Timing], frames: int, clock: str) -> float:
    """Median millions of slots a second."""
    return statistics.median(frames * SLOTS / timing[clock] / 1e6 for timing in timings)


def compare_online(program: Path, rounds: int) -> None:
    batch = min((1 << bits for bits in range(11, 19)), key=lambda size: time_numpy(size)["cpu_s"])
    numpy, one, two = [], [], []
    for _ in range(rounds):
        numpy.append(time_numpy(batch))
        one.append(time_ours(program, 1, SETTING, f"frames={OUR_FRAMES}"))
        two.append(time_ours(program, 2, SETTING, f"frames={OUR_FRAMES}"))
    if abs(numpy[0]["mean_bits"] / one[0]["mean_bits"] - 1) > 1e-3:
        sys.exit(f"the two disagree: {numpy[0]['mean_bits']} and {one[0]['mean_bits']} bits")
    if one[0]["mean_bits"] != two[0]["mean_bits"]:
        sys.exit("the result depends on the number of threads")

    baseline, ours = speed(numpy, NUMPY_FRAMES, "cpu_s"), speed(one, OUR_FRAMES, "cpu_s")
    alone, paired = speed(one, OUR_FRAMES, "wall_s"), speed(two, OUR_FRAMES, "wall_s")
    print(f"online, T = {SLOTS}, N = 30: million slots a second, medians of {rounds}")
    print(f"  NumPy, CPU time       {baseline:6.1f}  (at its best batch, {batch} frames)")
    print(f"  1 thread, CPU time    {ours:6.1f}  ({ours / baseline:.1f} times NumPy)")
    print(f"  1 thread, wall time   {alone:6.1f}")
    print(f"  2 threads, wall time  {paired:6.1f}  ({paired / alone:.2f} times 1 thread)")


def time_regret(program: Path) -> None:
    print("regret, 100,000 repetitions of 1,000 periods, 2 threads")
    greedy = "sensing.learner=epsilon_greedy"
    for overrides in ([greedy, "sensing.epsilon=0"], [greedy, "sensing.epsilon=0.05"],
                      [greedy, "sensing.epsilon=0.1"], ["sensing.learner=thompson"]):
        timing = time_ours(program, 2, SETTING + SENSING, *overrides)
        print(f"  {overrides[-1]:26}{timing['wall_s']:6.1f} s wall, {timing['cpu_s']:6.1f} s CPU, "
              f"total regret {timing['total_regret']:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--regret", action="store_true", help="also time the regret figure")
    arguments = parser.parse_args()
    program = arguments.build / "bin" / "bench-simulation"
    compare_online(program, arguments.rounds)
    if arguments.regret:
        time_regret(program)


if __name__ == "__main__":
    main()
