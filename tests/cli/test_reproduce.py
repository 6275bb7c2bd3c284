"""`wpcn reproduce --quick`: every figure, with the files that let it be checked."""

import re
import xml.etree.ElementTree as xml

import pytest

FIGURES = ["battery", "monomial", "modem", "trade-off-levels", "trade-off-slots", "bits-levels",
           "bits-slots-rayleigh", "bits-slots-gilbert-elliott", "rate-slots-rayleigh",
           "rate-slots-gilbert-elliott", "regret", "hindsight", "staircase", "deadline",
           "learn-channel"]


def curve(rows, name, x, y):
    return {float(row[x]): float(row[y]) for row in rows if row["curve"] == name}


def test_draws_every_figure_with_its_numbers_and_config(wpcn):
    wpcn("reproduce", "--quick", "--out", "f")
    folder = wpcn.folder / "f"
    page = (folder / "index.html").read_text()
    assert "Made with --quick" in page
    for link in re.findall(r'<a href="([^"]+)"', page):
        assert (folder / link).is_file()
    for name in FIGURES:
        assert all(f'"{name}.{kind}"' in page for kind in ("svg", "pdf", "csv", "yaml"))
        xml.parse(folder / f"{name}.svg")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")

    rows = wpcn.table("f/bits-slots-rayleigh.csv")
    bits = curve(rows, "online", "slots", "mean_bits")[15]
    assert bits == pytest.approx(3073, rel=0.03)
    rates = curve(wpcn.table("f/rate-slots-rayleigh.csv"), "online", "slots", "bits_per_s")
    assert rates[15] == pytest.approx(bits / 0.015)
    assert curve(rows, "modem link, loopback", "slots", "mean_bits")[15] > 0

    for name, column in [("bits-slots-gilbert-elliott", "mean_bits"), ("staircase", "mean_bits"),
                         ("deadline", "mean_utility")]:
        row = [row for row in wpcn.table(f"f/{name}.csv") if "loopback" not in row["curve"]][-1]
        settings = [word for value in row["set"].split() for word in ("--set", value)]
        assert wpcn.json("simulate", f"f/{row['config']}", *settings)[column] == float(row[column])


def test_refuses_a_folder_that_holds_anything(wpcn):
    (wpcn.folder / "notes.txt").write_text("mine")
    wpcn("reproduce", "--quick", "--out", ".", status=2)
    assert [path.name for path in wpcn.folder.iterdir()] == ["notes.txt"]
