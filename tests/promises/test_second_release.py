"""A program and command lines written for commit 8703f28. They use what that added."""

import io
import json
import shlex
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import bayesvisc as bv
from bayesvisc.cli.main import main
from tests.promises.test_python_program import QUICK, assert_attributes, assert_keys
from tests.simulation import compressed_blends

OILS = "oil,KV40,KV100\n100N,19.5,4.1\n500N,96,10.8\n"


@pytest.fixture
def answer(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        assert main([*shlex.split(line), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("liquids", [["cyclohexane", "heptane"], "cyclohexane-heptane"])
def test_an_estimate(liquids):
    guess = bv.estimate(liquids, T=310.95, knowledge="all-pairs")
    assert isinstance(guess, bv.Estimate)
    assert_attributes(guess, "data warnings notes version reference_temperature headline")
    assert_keys(guess.liquids, "name smiles route source", "eta [mPa s]")
    assert_keys(guess.similar_pairs, "pair similar ratio")
    assert_keys(guess.summary(0.9, T=300).loc["nu12"], "median lower upper unit misfit")
    assert guess.measured_pairs == ["cyclohexane + heptane"]
    assert guess.predict(x=0.585, quantity="nu")["median"][0] == pytest.approx(0.655, rel=0.05)


def test_oils():
    oils = bv.estimate(io.StringIO(OILS))
    assert isinstance(oils, bv.Fit)
    assert oils.data.of_oils
    assert_keys(bv.oil_grades(oils, w=0.4), "nu40 nu100 VI VI_lower ISO_VG probability")
    assert bv.find_blend(oils, "VG 46")["w1"][0] == pytest.approx(0.41, abs=0.01)
    assert oils.predict(w=0.4, quantity="SUS")["median"][0] > 200
    assert bv.plot_temperature(oils, Figure().subplots()).has_data()


def test_pressure_and_sources():
    deep = bv.fit(compressed_blends([0, 0.5, 1], [330], [0.1, 50, 100]), "arrhenius", **QUICK)
    assert_keys(deep.predict(x=0.5, p="600 bar"), "median", "p [MPa]")
    assert bv.plot_pressure(deep, Figure().subplots(), x=0.5).has_data()
    table = bv.read("cyclohexane-heptane").to_frame()
    both = bv.fit(bv.read([table[::2], table[1::2]]), "grunberg-nissan", **QUICK)
    assert_keys(both.summary().T, "offset_1 offset_2")
    assert bv.plot_sources(both, Figure().subplots()).has_data()


def test_a_papers_tables(tmp_path):
    data = bv.read("acetonitrile-toluene")
    assert_keys(bv.excess(data, u_viscosity=0.01), "x1", "d_eta [mPa s]", "u(d_eta) [mPa s]")
    assert_keys(bv.redlich_kister(data, "d_eta", 2), "A0 A1 sigma A0_lower terms")
    table = bv.equations_table(data.isotherms()[298.15])
    usual = "auslander grunberg-nissan heric heric-brewer hind katti-chaudhri mcallister3"
    assert {*usual.split(), "mcallister4", "tamura-kurata"} <= set(table.index.levels[0])
    ranked = bv.compare(data, ["grunberg-nissan"], knowledge="none", **QUICK)
    assert_attributes(ranked, "answer quoted notes")
    assert bv.write_workbook(ranked, tmp_path / "live.xlsx").stat().st_size


def test_the_new_commands(answer):
    guess = answer("estimate toluene decane --pure 0.55 none --T 25C --w 0.5 --out guess.nc")
    assert_keys(guess, "unit level rows components liquids summary similar_pairs measured_pairs")
    Path("oils.csv").write_text(OILS, encoding="utf-8")
    blend = answer("estimate oils.csv --target VG46 --basis w --report oils.html")
    assert_keys(blend, "rows grades probability_none range summary")
    written = answer("paper cyclohexane-heptane --models mcallister3 --engine direct --terms 2")
    assert_keys(written, "answer files")
    exported = answer("export manuscript/comparison.nc --workbook live.xlsx")
    assert Path(exported["workbook"]).exists()
