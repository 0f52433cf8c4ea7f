"""A Dataset built by hand is checked as one that is read. The values are invented."""

import io
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import bayesvisc as bv
from bayesvisc.notes import Kind
from bayesvisc.reading.account import Account

WATER = bv.Component("water", 18.015)
GIVEN = {
    "components": [bv.Component("ethanol", 46.07), WATER],
    "fractions": [[0, 1], [0.4, 0.6], [1, 0]],
    "temperature": [300, 300, 300],
    "properties": {"eta": [0.9, 2.2, 1.1]},
    "uncertainty": [0.01, None, 0.01],
    "sample": [0, 1, 2],
    "row": [5, 7, 9],
}


def built(**changes):
    return bv.Dataset(**GIVEN | changes)


def middle(fractions):
    return {"fractions": [[0, 1], fractions, [1, 0]]}


def test_the_fields_keep_their_order():
    names = [field.name for field in fields(bv.Dataset) if not field.kw_only]
    assert names == [*GIVEN, "basis", "source", "warnings", "understood", "notes"]


def test_lists_give_what_reading_gives():
    data = built()
    again = bv.read(data.to_frame(), components=["ethanol", "water"])
    np.testing.assert_allclose(again.to_frame(), data.to_frame())
    assert data.temperature.dtype == again.temperature.dtype
    assert data.sample.dtype == again.sample.dtype


def test_the_callers_arrays_stay_the_callers():
    temperature = np.full(3, 300.0)
    eta = np.ones(3)
    data = built(temperature=temperature, properties={"eta": eta})
    temperature[0] = eta[0] = -1
    assert (data.temperature[0], data.column("eta")[0]) == (300, 1)
    with pytest.raises(ValueError, match="read-only"):
        data.temperature[0] = -1


FAULTS = [
    (middle([1.3, -0.3]), "Row 7: x1 is 1.3, but a mole fraction lies between 0 and 1. Correct"),
    (middle([0.4, np.nan]) | {"basis": "w"}, "Row 7: w2 is nan, but a mass fraction"),
    (middle([0.4, 0.5]), "Row 7: the sum of the fractions is 0.9"),
    (middle([0.4]), "fractions is .* not an array of numbers"),
    ({"fractions": [0, 0.4, 1]}, r"shape \(3,\), not \(3, 2\)"),
    ({"basis": "mass"}, "Unknown basis 'mass'"),
    ({"temperature": 300}, "one value a row"),
    ({"temperature": [300, 25, 300]}, "Row 7: the temperature is 25.*kelvin"),
    ({"temperature": [300, np.nan, 300]}, "Row 7: the temperature is nan"),
    ({"temperature": [300, 25, 300], "row": [1, 0, 2]}, "The row at position 1"),
    ({"properties": [1, 2, 3]}, "Give a dict"),
    ({"properties": {"etta": [1, 2, 3]}}, "Did you mean 'eta'"),
    ({"properties": {"eta": [1, 2]}}, r"eta has the shape \(2,\), not \(3,\)"),
    ({"properties": {"eta": [1, "thick", 2]}}, "thick"),
    ({"properties": {"eta": [1, -2, 3]}}, "Row 7: eta is -2"),
    ({"properties": {"eta": [-1, 2, 3]}, "row": [0, 1, 2]}, "eta is -1"),
    ({"properties": {"nu": [1, 2e-6, np.inf]}}, "Row 7: nu is 2e-06.*mm2/s. Check the unit"),
    ({"properties": {"rho": [997, 0.9, 785]}}, "Row 7: rho is 0.9"),
    ({"uncertainty": [0.01, -0.01, 0.01]}, "Row 7: the uncertainty is -0.01"),
    ({"uncertainty": [0.01, np.inf, 0.01]}, "Row 7: the uncertainty is inf"),
    ({"sample": [0, 1.5, 2]}, "Row 7: the sample is 1.5"),
    ({"sample": [0, np.nan, 2]}, "Row 7: the sample is nan"),
    ({"sample": [3, 3, 2]}, r"Row 7: sample 3 has the fractions \[0.4, 0.6\] .* in row 5"),
    ({"row": [1, -2, 3]}, r"row\[1\] is -2"),
    ({"components": []}, "components is empty"),
    ({"components": ["ethanol", "water"]}, "Component 1 is 'ethanol'"),
    ({"components": [bv.Component("a", 0.046), WATER]}, "molar mass of 'a' is 0.046"),
    ({"components": [bv.Component("a", np.nan), WATER]}, "molar mass of 'a' is nan"),
    ({"components": [bv.Component("a", "46"), WATER]}, "molar mass of 'a' is '46'"),
    ({"components": [bv.Component("a", density=0.8), WATER]}, "density of 'a' is 0.8.*kg/m3"),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS)
def test_a_fault_is_named_however_the_data_are_built(changes, message):
    with pytest.raises(bv.InputError, match=message):
        built(**changes)
    with pytest.raises(bv.InputError, match=message):
        replace(built(), **changes)


def test_rounded_fractions_are_scaled_and_exact_ones_keep_their_bits():
    data = built(fractions=[[-1e-4, 1.0001], [0.1, 0.9], [0.33, 0.66]])
    assert data.fractions[:2].tolist() == [[0, 1], [0.1, 0.9]]
    np.testing.assert_allclose(data.fractions[2], [1 / 3, 2 / 3], rtol=1e-14)


@pytest.mark.parametrize("rows", [[], [1], [1, 1]])
def test_any_selection_is_a_dataset(rows):
    selected = built().select(np.array(rows, dtype=int))
    assert isinstance(selected, bv.Dataset) and len(selected) == len(rows)


def test_densities_alone_are_data():
    data = built(properties={"rho": [997, 900, 785]}, uncertainty=[None] * 3)
    assert list(data.to_frame()) == ["x1", "x2", "T [K]", "rho [kg/m3]"]


def test_a_dataset_survives_pickling():
    data = built(warnings=["Invented."])
    again = pickle.loads(pickle.dumps(data))
    assert again.to_frame().equals(data.to_frame())
    assert (again.warnings, again.notes) == (("Invented.",), data.notes)


def test_viscosities_that_the_reader_adds_need_only_be_positive():
    table = "x1,T [K],eta [mPa s],nu [mm2/s],rho [kg/m3]\n0.2,300,1,,800\n0.4,300,,1e-4,800"
    data = bv.read(io.StringIO(table), pure_viscosities=[2e15, 1e-3])
    np.testing.assert_allclose(data.column("eta"), [1, 8e-5, 2e15, 1e-3])


def test_a_resumed_account_forgets_only_what_was_lacking():
    table = io.StringIO("w1,T [K],eta [mPa s]\n0.2,300,1\n0.4,300,2")
    data = bv.read(table, components=["PEG 400", "H2O"])
    assert [note.kind for note in data.notes] == [Kind.LACKING, Kind.READING, Kind.LACKING]
    assert data.warnings == tuple(note.text for note in data.notes)
    assert Account.resumed(data) == Account([data.notes[1]], dict(data.understood))
