"""Tables that are not one row a measurement, and other scales. Every number here is simulated."""

import io

import numpy as np
import pandas as pd
import pytest
from chemicals.viscosity import viscosity_converter

import bayesvisc as bv


def read(text, **options):
    return bv.read(io.StringIO(text), **options)


def rows(data, *columns):
    table = data.to_frame()[list(columns)]
    return table.sort_values(list(columns)).to_numpy()


LONG = [
    "x1,T [K],property,value,unit\n0.2,300,viscosity,1.5,cP\n0.2,300,density,0.8,g/cm3\n"
    "0.7,300,viscosity,2.5,cP\n0.7,300,density,0.9,g/cm3",
    "id;Quantity;Result;Units;method;x1;T/K\n1;Density;800;kg/m³;U-tube;0,2;300\n"
    "2;Density;900;kg/m³;U-tube;0,7;300\n3;Dynamic viscosity;0,0015;Pa·s;ball;0,2;300\n"
    "4;Dynamic viscosity;2,5;mPa s;ball;0,7;300",
    "x1\tT/K\tvariable\tvalue\n0.2\t300\teta [mPa s]\t1.5\n0.7\t300\teta [mPa s]\t2.5\n"
    "0.2\t300\trho [kg/m3]\t800\n0.7\t300\trho [kg/m3]\t900\n0.7\t300\tnD\t1.4",
    "sample,parameter,value,unit\n"
    + "".join(
        f"{name},x1,{x},-\n{name},temperature,26.85,°C\n{name},viscosity,{eta},cP\n"
        f"{name},density,{rho},kg/m3\n"
        for name, x, eta, rho in [("a", 0.2, 1.5, 800), ("b", 0.7, 2.5, 900)]
    ),
]


@pytest.mark.parametrize("text", LONG)
def test_one_row_a_property(text):
    found = rows(read(text), "x1", "T [K]", "eta [mPa s]", "rho [kg/m3]")
    np.testing.assert_allclose(found, [[0.2, 300, 1.5, 800], [0.7, 300, 2.5, 900]])


def test_long_form_keeps_replicates_and_uncertainties_and_refuses_a_hidden_variable():
    head = "x1,T/K,property,value,uncertainty,unit,rpm\n"
    lines = ["0.2,300,viscosity,2,0.02,cP,6", "0.2,300,density,800,1,kg/m3,"]
    lines += ["0.7,300,viscosity,4,0.02,cP,6"]
    data = read(head + "\n".join([*lines, "0.7,300,viscosity,4.01,0.0401,cP,6"]))
    np.testing.assert_allclose(data.uncertainty, [0.01, 0.005, 0.01])
    with pytest.raises(bv.InputError, match="rpm"):
        read(head + "\n".join([*lines, "0.7,300,viscosity,3,0.02,cP,60"]))


EXPORTS = [
    "Temperature, K\tMole fraction of water => Liquid\tViscosity, Pa&#8226;s => Liquid",
    "Temperature, K;Mole fraction of water (Liquid);Viscosity, Pa&#8226;s",
    "T<K>,x<water>,eta<Pa s>",
    "T<K>\tx<water>\tViscosity<N s/m<SUP>2</SUP>> -> Liquid",
]


@pytest.mark.parametrize("header", EXPORTS)
def test_a_databases_headers(header):
    separator = next(mark for mark in "\t;," if mark in header)
    body = "300,0.2,0.0015\n300,0.7,0.0025".replace(",", separator)
    data = read(f"{header}\n{body}")
    assert data.components[0].name == "water"
    found = rows(data, "x1", "T [K]", "eta [mPa s]")
    np.testing.assert_allclose(found, [[0.2, 300, 1.5], [0.7, 300, 2.5]])


def test_a_column_of_the_vapour_is_not_the_liquids():
    head = "T, K\tMole fraction of water => Gas\tMole fraction of water => Liquid\tViscosity, cP"
    head += "\tSpecific density, kg/m<SUP>3</SUP> => Liquid"
    data = read(f"{head}\n300\t0.9\t0.2\t1.5\t800\n300\t0.8\t0.7\t2.5\t900")
    np.testing.assert_allclose(rows(data, "x1", "rho [kg/m3]"), [[0.2, 800], [0.7, 900]])


GRIDS = [
    ("w", "Viscosity (mPa s) against mass % of component 1\nT (°C),0%,20%,100%"),
    ("w", "Viscosity / cP\nT (°C),0 wt%,20 wt%,100 wt%"),
    ("x", "# viscosity in mPa s, by mole fraction\nT/°C,0,0.2,1"),
    ("x", "eta [mPa s]\nT (°C) \\ x1,0,0.2,1.0"),
    ("x", "eta [mPa s]\n,x1,,\nT (°C),0,0.2,1.0"),
    ("x", "eta [mPa s]\nT (°C),x1 = 0,x1 = 0.2,x1 = 1"),
    ("phi", "Viscosity (cP) of A + B; columns are vol% A\nTemperature (°C),0,20,100"),
]


@pytest.mark.parametrize(("basis", "head"), GRIDS)
def test_a_column_for_each_composition(basis, head):
    data = read(f"{head}\n20,1.0,2.0,4.0\n30,0.8,1.6,3.2")
    expected = [[0, 293.15, 1], [0, 303.15, 0.8], [0.2, 293.15, 2], [0.2, 303.15, 1.6]]
    expected += [[1, 293.15, 4], [1, 303.15, 3.2]]
    np.testing.assert_allclose(rows(data, f"{basis}1", "T [K]", "eta [mPa s]"), expected)


def test_a_grid_gives_its_shares_to_the_liquid_that_it_names():
    head = "# components: water + ethylene glycol\nViscosity (cP), mole % of ethylene glycol"
    data = read(f"{head}\nT/°C,0,20,100\n20,1,3,20\n30,0.8,2,14")
    assert data.fractions[data.column("eta") == 3].round(9).tolist() == [[0.8, 0.2]]
    with pytest.raises(bv.InputError, match="mole, mass or volume"):
        read("Viscosity (cP)\nT/°C,0%,20%,100%\n20,1,3,20\n30,0.8,2,14")


LOGARITHMS = {
    np.log10: ["log10(eta/mPa s)", "lg η (cP)", "log viscosity [mPa s]", "log10_visc_cP"],
    np.log: ["ln(η/mPa·s)", "ln η", "ln_viscosity (cP)", "ln(viscosity) [cP]", "ln (η / (mPa s))"],
    lambda eta: np.log10(eta / 1000): ["log₁₀(η/Pa s)"],
}


@pytest.mark.parametrize(
    ("function", "header"), [(f, header) for f, own in LOGARITHMS.items() for header in own]
)
def test_a_logarithm_of_the_viscosity(function, header):
    data = read(f"x1\tT/K\t{header}\n0\t300\t{function(0.5):.12f}\n1\t300\t{function(20):.12f}")
    np.testing.assert_allclose(data.column("eta"), [0.5, 20])


def test_a_logarithm_yields_to_the_viscosity_and_its_uncertainty_is_relative():
    beside = read("x1,T/K,ln η,η/cP\n0,300,0.7,2\n1,300,1.1,3")
    assert beside.column("eta").tolist() == [2, 3]
    alone = read("x1,T/K,lg(η/cP),sd\n0,300,0.3,0.01\n1,300,-0.2,0.01")
    np.testing.assert_allclose(alone.uncertainty, 0.01 * np.log(10))


@pytest.mark.parametrize("header", ["viscosity (SUS)", "SSU", "Saybolt Universal seconds"])
def test_saybolt_seconds_depend_on_the_temperature(header):
    data = read(f"w1,T (°F),{header}\n0,100,100\n1,100,1000\n1,210,1000")
    theirs = [
        1e6 * viscosity_converter(s, "saybolt universal", "kinematic viscosity")
        for s in (100, 1000)
    ]
    np.testing.assert_allclose(data.column("nu")[:2], theirs, rtol=2e-3)
    assert data.column("nu")[1] / data.column("nu")[2] == pytest.approx(1.0067, abs=1e-4)


@pytest.mark.parametrize(
    ("header", "scale", "components"),
    [
        ("m (mol/kg)", 1, ["sodium chloride", "water"]),
        ("molality", 1, ["water", "sodium chloride"]),
        ("b/mol·kg⁻¹", 1, ["sodium chloride", "water"]),
        ("m1/(mol kg-1)", 1, ["sodium chloride", "water"]),
        ("Molality of sodium chloride, mol/kg", 1, None),
        ("m(sodium chloride) [mmol/kg]", 1000, ["water", "sodium chloride"]),
    ],
)
def test_molality(header, scale, components):
    text = f"{header}\tT/K\teta/cP\n0\t298\t0.89\n{2 * scale}\t298\t1.08"
    data = read(text, components=components)
    salt = [one.name for one in data.components].index("sodium chloride")
    np.testing.assert_allclose(data.fractions[:, salt], [0, 2 / (2 + 1000 / 18.01528)], rtol=1e-5)


def test_a_molality_without_its_solvent_is_refused():
    with pytest.raises(bv.InputError, match="solute and the solvent"):
        read("m (mol/kg),T/K,eta/cP\n0,298,0.89\n2,298,1.08")


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("molar ratio", ("1:2", "1 : 4"), "x1"),
        ("HBA:HBD", ("1:2", "0.5:2"), "x1"),
        ("Ratio (w/w)", ("1:2", "20:80"), "w1"),
        ("mole ratio", ("01:02:00", "01:04:00"), "x1"),
    ],
)
def test_ratios(header, cells, column):
    data = read(f"{header},T/K,eta/cP\n{cells[0]},300,40\n{cells[1]},300,20")
    np.testing.assert_allclose(data.to_frame()[column], [1 / 3, 0.2])


def test_a_ratio_goes_with_the_columns_that_name_its_liquids():
    text = "HBA,HBD,HBD:HBA molar ratio,T/K,eta/cP\n" + "choline chloride,urea,2:1,{},{}\n" * 2
    data = read(text.format(300, 700, 310, 350))
    assert data.name == "choline chloride + urea"
    np.testing.assert_allclose(data.fractions[:, 0], 1 / 3)


def test_a_ratio_beside_a_composition_is_a_further_variable():
    with pytest.raises(bv.InputError, match="molar ratio"):
        read("molar ratio,w_water,T/K,eta/cP\n1:2,0.1,300,40\n1:3,0.1,300,20\n1:2,0.2,300,9")


PRESSURES = {
    "p [MPa]": (0.101325, 60),
    "Press. (bar)": (1.01325, 600),
    "P/GPa": (0.000101325, 0.06),
    "pressure, Pa": (101325, 6e7),
    "p (atm)": (1, 592.154),
    "p (psia)": (14.696, 8702.26),
    "p (kgf/cm²)": (1.03323, 611.83),
    "p [barg]": (0, 598.987),
    "P (psig)": (0, 8687.57),
    "p / MPa(g)": (0, 59.8987),
    "Gauge pressure (bar)": (0, 598.987),
    "p (kg/cm2 g)": (0, 610.797),
    "p_abs (kPa)": (101.325, 60000),
}


@pytest.mark.parametrize(("header", "values"), PRESSURES.items())
def test_pressures_in_any_unit(header, values):
    text = f"x1\tT/K\t{header}\teta/cP\n0\t300\t{{0}}\t1\n1\t300\t{{0}}\t2\n1\t300\t{{1}}\t3"
    data = read(text.format(*values), pressures="all")
    np.testing.assert_allclose(data.to_frame()["p [MPa]"], [0.101325, 0.101325, 60], rtol=1e-5)
    ambient = read(text.format(*values))
    assert "p [MPa]" not in ambient.to_frame()
    assert len(ambient) == 2
    assert 'pressures="all"' in ambient.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "T/K,η at 10 MPa (cP),η at 500 bar (cP)\n300,1,2\n320,0.7,1.4",
        "Viscosity (mPa s)\nT/K,10 MPa,50 MPa\n300,1,2\n320,0.7,1.4",
        "Viscosity (mPa s)\np/MPa,300 K,320 K\n10,1,0.7\n50,2,1.4",
        "p = 10 MPa\nT/K,eta/cP\n300,1\n320,0.7\np = 0.05 GPa\n300,2\n320,1.4",
    ],
)
def test_pressures_in_headers_and_headings_are_read_whole_where_none_is_ambient(text):
    expected = [[300, 10, 1], [300, 50, 2], [320, 10, 0.7], [320, 50, 1.4]]
    data = read(text)
    np.testing.assert_allclose(rows(data, "T [K]", "p [MPa]", "eta [mPa s]"), expected)
    pd.testing.assert_frame_equal(bv.read(data.to_frame()).to_frame(), data.to_frame())


OILS = [
    "oil,KV40,KV100\n100N,19.5,4.1\n500N,96,10.8",
    "Product;Viscosity at 40 °C (cSt);Viscosity at 100 °C (cSt);VI\nW1;19,5;4,1;110\nW2;96;10,8;96",
    "Bezeichnung\tν40 [mm²/s]\tν100 [mm²/s]\nPAO 4\t19.5\t4.1\nSN 500\t96\t10.8",
    "name,T (°C),nu (cSt)\nlight,40,19.5\nlight,100,4.1\nheavy,40,96\nheavy,100,10.8",
    "component,KV 40°C,KV 100°C,density (kg/m3)\nlight,19.5,4.1,850\nheavy,96,10.8,885",
    "property,light,heavy\nKV40,19.5,96\nKV100,4.1,10.8",
    "oil,test,value,unit\nA,KV40,19.5,cSt\nA,KV100,4.1,cSt\nB,KV40,96,cSt\nB,KV100,10.8,cSt",
]


@pytest.mark.parametrize("text", OILS)
def test_a_table_of_oils_is_a_mixtures_pure_liquids(text):
    data = read(text)
    expected = [[0, 313.15, 96], [0, 373.15, 10.8], [1, 313.15, 19.5], [1, 373.15, 4.1]]
    found = rows(data.select(data.has_viscosity), "w1", "T [K]", "nu [mm2/s]")
    np.testing.assert_allclose(found, expected)
    assert any("taken for oils" in text for text in data.warnings)
    assert not any("so it has no molar mass" in text for text in data.warnings)


@pytest.mark.parametrize("separator", ",;\t")
def test_an_oil_may_have_one_viscosity(separator):
    data = read("oil,KV50\nheavy fuel,380\ncutter,3".replace(",", separator))
    assert data.name == "heavy fuel + cutter"
    assert data.column("nu").tolist() == [380, 3]


def test_oils_are_picked_by_name():
    text = "oil,KV40,KV100\nA,19.5,4.1\nB,96,10.8\nC,460,31"
    assert read(text, components=["C", "A"]).name == "C + A"
    assert read(text, components="B").column("nu").tolist() == [96, 10.8]
    with pytest.raises(bv.InputError, match=r"no D\. It has: A, B, C"):
        read(text, components=["A", "D"])


def test_a_table_with_no_composition_is_one_liquid():
    data = read("# components: glycerol\nrun,t/°C,η/cP\n1,20,1412\n2,30,612\n3,30,610")
    assert (data.name, list(data.to_frame())) == ("glycerol", ["T [K]", "eta [mPa s]"])


@pytest.mark.parametrize(
    "text",
    [
        "c (g/L),T/K,eta/cP\n0,300,1\n10,300,2\n0,310,0.8\n10,310,1.6",
        "concentration,T/K,eta/cP\n0,300,1\n10,310,2",
        "T/K,eta/cP\n300,1\n300,2\n310,0.8\n310,1.6",
    ],
)
def test_a_composition_that_was_not_understood_is_not_one_liquid(text):
    with pytest.raises(bv.InputError):
        read(text)


def test_a_grids_temperatures_may_stand_anywhere_beside_other_columns():
    data = read("eta [cP], wt% 1\n100%,0%,T/K,remarks\n4,1,300,clear\n3,0.8,310,")
    assert rows(data, "w1", "T [K]", "eta [mPa s]")[:, 2].tolist() == [1, 0.8, 4, 3]


def test_long_form_knows_a_state_by_its_numbers_and_not_their_spelling():
    lines = ["0.20,300,viscosity,2,cP", "0.2,300.0,density,800,kg/m3", "0.7,300,viscosity,3,cP"]
    assert len(read("\n".join(["x1,T/K,property,value,unit", *lines]))) == 2


@pytest.mark.parametrize(
    ("header", "name"),
    [("Kinematic Viscosity (C St)", "nu"), ("viscosity c st", "nu"), ("viscosity, c P", "eta")],
)
def test_a_space_after_a_prefix_does_not_drop_it(header, name):
    assert read(f"T/K;{header}\n300;40\n320;20").column(name).tolist() == [40, 20]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x1,T/K,ln(η/cP)\n0,300,(0.12)\n1,300,0.3", "minus sign"),
        ("T/K,nu/cSt\n3OO,404\n330,132\n370,28", "3OO"),
        ("T/K,nu/cSt\n,404\n330,132\n370,28", "has no temperature"),
        ("T/K,nu/cSt\n300,404\n,132\n370,28", "check the temperatures"),
    ],
)
def test_a_faulty_cell_is_named(text, message):
    with pytest.raises(bv.InputError, match=message):
        read(text)
