"""`from gnuradio import wpcn`, against the command and against the built-in policies."""

import math
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time

import numpy as np
import pytest
from conftest import BUILD

sys.path.insert(0, str(BUILD / "python"))
from gnuradio import blocks, gr  # noqa: E402
from gnuradio import wpcn as api  # noqa: E402

LOOPBACK = api.example("loopback.yaml")
SHORT = {"frames": 12}
PAPER = {
    "frames": 300,
    "beacon": {"power_dbm": 20},
    "harvester": {"efficiency": 1},
    "channel": {"model": "rayleigh", "levels": 30, "quantizer": "floor"},
    "rate": {"model": "monomial", "order": 3, "coefficient_j": 1e-12},
}
SENSING = {"sensing.packets": [{"bits": 1000, "utility": 500, "energy_j": 1e-6},
                               {"bits": 2500, "utility": 700, "energy_j": 3e-6},
                               {"bits": 3000, "utility": 750, "energy_j": 4e-6}]}


class Online(api.Policy):
    def __init__(self, problem):
        super().__init__(problem)
        self.tables = api.OnlineTables(problem)

    def threshold_j(self, state):
        return self.tables.thresholds_j[state.slot - 1] + self.problem.sensing_j(state.packet)

    def budget_j(self, state, gain):
        return self.tables.spend_fraction(state.slot, gain) * state.battery_j


class Thompson(api.Learner):
    def pick(self, random):
        draws = [packet.utility * random.beta(belief.successes + 1, belief.failures + 1)
                 for packet, belief in zip(self.packets, self.beliefs)]
        return np.argmax(draws) + 1


class Raises(Online):
    def budget_j(self, state, gain):
        raise ZeroDivisionError("my own mistake")


api.register_policy("py_online", Online)
api.register_policy("py_raises", Raises)
api.register_learner("py_thompson", Thompson)
IN_PYTHON = {"policy.name": "py_online", "sensing.learner": "py_thompson"}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return api.run(LOOPBACK, SHORT, out=tmp_path_factory.mktemp("python") / "run", report=False)


def tables(folder):
    return [(folder / name).read_text() for name in ("slots.csv", "frames.csv")]


def script(folder, text):
    (folder / "script.py").write_text(textwrap.dedent(text))
    return subprocess.Popen([sys.executable, "script.py"], cwd=folder, text=True,
                            env=os.environ | {"PYTHONPATH": str(BUILD / "python")},
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_simulate_and_replay_give_what_the_command_prints(wpcn, reference):
    assert api.simulate(PAPER, {"seed": np.int64(7)}) == wpcn.json(
        "simulate", wpcn.config(**PAPER), "--set", "seed=7")
    assert api.replay(reference, ["policy.name=uniform"]) == wpcn.json(
        "replay", reference.folder, "--set", "policy.name=uniform")


def test_run_writes_what_the_command_writes(wpcn, reference):
    wpcn("run", LOOPBACK, "--set", "frames=12", "--out", "run")
    assert tables(reference.folder) == tables(wpcn.folder / "run")


def test_loader_gives_every_cell(wpcn, reference):
    for name, table in (("slots.csv", reference.slots), ("frames.csv", reference.frames)):
        rows = wpcn.table(reference.folder / name)
        assert table.dtype.names == tuple(rows[0])
        for column in table.dtype.names:
            cells = [row[column] for row in rows]
            if table.dtype[column].kind != "U":
                cells = [float(cell or "nan") for cell in cells]
            np.testing.assert_array_equal(table[column], cells)
    assert reference.summary["mean_bits"] == pytest.approx(reference.frames["bits_decoded"].mean())
    assert reference.config["sensing"]["packets"][0]["energy_j"] == 1e-12
    np.testing.assert_allclose(reference.slots["gain_true"].reshape(12, -1),
                               api.fades(LOOPBACK, SHORT), rtol=1e-6)


def test_loader_ends_a_cut_run_at_its_last_whole_frame(reference, tmp_path):
    for name in ("config.yaml", "summary.json", "frames.csv"):
        (tmp_path / name).write_bytes((reference.folder / name).read_bytes())
    (tmp_path / "slots.csv").write_bytes((reference.folder / "slots.csv").read_bytes()[:-9])
    run = api.load_run(tmp_path)
    assert (len(run.frames), len(run.slots), run.summary["complete"]) == (11, 11 * 15, False)


def test_python_policy_and_learner_match_the_built_in_ones(reference, tmp_path):
    for config, ours, theirs in ((PAPER, {"policy.name": "py_online"}, {}),
                                 (PAPER, SENSING | IN_PYTHON, SENSING)):
        assert api.simulate(config, ours)["mean_bits"] == pytest.approx(
            api.simulate(config, theirs)["mean_bits"], rel=1e-9)
    assert api.replay(reference, IN_PYTHON)["mean_utility"] == api.replay(reference)["mean_utility"]
    run = api.run(LOOPBACK, SHORT | IN_PYTHON, out=tmp_path / "run")
    assert tables(run.folder) == tables(reference.folder)
    assert (run.folder / "report.html").exists()


def test_python_policy_replans_on_the_planner_thread(tmp_path):
    learning = SHORT | {"policy.learn_channel": True}
    ours = api.run(LOOPBACK, learning | IN_PYTHON, out=tmp_path / "ours", report=False)
    theirs = api.run(LOOPBACK, learning, out=tmp_path / "theirs", report=False)
    assert tables(ours.folder) == tables(theirs.folder)


def test_a_policys_exception_reaches_the_caller(tmp_path):
    with pytest.raises(ZeroDivisionError, match="my own mistake"):
        api.simulate(PAPER, {"policy.name": "py_raises"})

    class RaisesOnTheAir(Online):
        def budget_j(self, state, gain):
            # The forecast before a run asks the policy too, but not from a block's thread.
            if threading.current_thread().name != "wpcn":
                raise ZeroDivisionError("my own mistake")
            return super().budget_j(state, gain)

    api.register_policy("py_raises_on_the_air", RaisesOnTheAir)
    with pytest.raises(api.RunError, match="ZeroDivisionError: my own mistake"):
        api.run(LOOPBACK, {"policy.name": "py_raises_on_the_air"}, out=tmp_path / "run",
                report=False)
    assert not api.load_run(tmp_path / "run").summary["complete"]


@pytest.mark.parametrize("answer", [None, math.nan, "all"])
def test_an_answer_that_is_no_number_is_refused(answer):
    class Vague(Online):
        def budget_j(self, state, gain):
            return answer

    api.register_policy("py_vague", Vague)
    with pytest.raises(api.InputError, match=f"Vague.budget_j returned {answer!r}"):
        api.simulate(PAPER, {"policy.name": "py_vague"})


def test_bad_input_is_named(tmp_path):
    with pytest.raises(api.InputError, match="did you mean frames"):
        api.simulate(PAPER, {"frmes": 3})
    with pytest.raises(api.InputError, match="taken"):
        api.register_policy("online", Online)
    with pytest.raises(api.InputError, match="not a run folder"):
        api.load_run(tmp_path)
    with pytest.raises(api.InputError, match="role"):
        api.run(LOOPBACK, role="AP")
    with pytest.raises(api.InputError, match="15 linear power gains"):
        api.Controller(PAPER).play_frame([1.0])


def test_controller_on_a_static_channel_meets_the_closed_form():
    # Harvesting k slots of 0.1 mJ and spreading them over the other 15 - k.
    best = max((15 - k) * (k * 1e-4 / (15 - k) / 1e-12) ** (1 / 3) for k in range(1, 15))
    controller = api.Controller(PAPER | {"channel": {"model": "static"}})
    controller.begin_frame()
    for _ in range(15):
        if controller.decide_stop():
            controller.spend(1.0)
        else:
            controller.harvest(0.1, 1.0)
    assert controller.end_frame().bits == pytest.approx(best)
    assert controller.play_frame(np.ones(15)).bits == pytest.approx(best)


def test_blocks_by_hand_play_the_same_run_and_the_probe_reads_it(reference, tmp_path):
    graph = gr.top_block()
    testbed = api.Testbed(graph, LOOPBACK, SHORT, out=tmp_path / "run", report=False)
    selector = api.packet_selector(testbed)
    lines = {"ap": [api.ap_receiver(testbed), api.power_beacon(testbed)],
             "wpd": [api.channel_estimator(testbed), api.stop_decision(testbed), selector,
                     api.power_scaler(testbed)]}
    with pytest.raises(api.InputError, match="lacks .*radio_monitor of the AP"):
        graph.start()
    with pytest.raises(api.InputError, match="one stop_decision too many"):
        api.stop_decision(testbed)
    for node, line in lines.items():
        sink = api.radio_sink(testbed, node)
        graph.connect(api.radio_source(testbed, node), *line, sink)
        graph.msg_connect(sink, "async_msgs", api.radio_monitor(testbed, node), "async_msgs")
    probe = api.slot_probe(1e-12)
    graph.connect(selector, probe)
    sinks = [blocks.vector_sink_f() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((probe, port), sink)
    graph.run()

    slots = testbed.result().slots
    assert tables(tmp_path / "run") == tables(reference.folder)
    with np.errstate(divide="ignore"):
        expected = [slots["battery_j"] * 1e12, np.nan_to_num(slots["threshold_j"]) * 1e12,
                    np.maximum(10 * np.log10(slots["gain_estimate"]), -150),
                    slots["spent_j"] * 1e12]
    for sink, values in zip(sinks, expected):
        np.testing.assert_allclose(sink.data(), values, rtol=1e-5)


ENDLESS = """
    from gnuradio import wpcn

    class Halves(wpcn.Policy):
        told = False

        def threshold_j(self, state):
            return 0 if state.slot > 5 else 1

        def budget_j(self, state, gain):
            if not Halves.told:
                Halves.told = True
                print("playing", flush=True)
            return state.battery_j / 2

    wpcn.register_policy("halves", Halves)
    keys = {"frames": 10**7, "policy.name": "halves", "policy.learn_channel": True}
    config = wpcn.example("loopback.yaml")
"""


@pytest.mark.parametrize("call", ["simulate(config, keys)", "run(config, keys, out='run')"])
def test_ctrl_c_raises_keyboard_interrupt(tmp_path, call):
    with script(tmp_path, f"{ENDLESS}    wpcn.{call}") as process:
        try:
            assert process.stdout.readline() == "playing\n"
            while call.startswith("run") and not (tmp_path / "run" / "frames.csv").exists():
                assert process.poll() is None
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert (process.returncode, errors.splitlines()[-1]) == (-signal.SIGINT, "KeyboardInterrupt")
    if call.startswith("run"):
        assert api.load_run(tmp_path / "run").summary["stopped_by"] == "interrupted"


def test_a_script_that_ends_in_mid_run_leaves_a_whole_record(tmp_path):
    process = script(tmp_path, ENDLESS + """
    import os, threading, time
    threading.Thread(target=wpcn.run, args=(config, keys), kwargs={"out": "run", "report": False},
                     daemon=True).start()
    while not os.path.exists("run/frames.csv") or os.path.getsize("run/frames.csv") < 500:
        time.sleep(0.05)
    """)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    assert api.load_run(tmp_path / "run").summary["stopped_by"] == "interrupted"


def test_the_manuals_examples_run(wpcn):
    page = (wpcn.root / "docs" / "python.md").read_text()
    process = script(wpcn.folder, "".join(
        part.split("```")[0] for part in page.split("```python\n")[1:]))
    errors = process.communicate(timeout=600)[1]
    assert process.returncode == 0, errors
