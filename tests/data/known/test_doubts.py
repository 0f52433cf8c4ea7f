"""Liquids that freeze, boil or part, by what every bench chemist knows of them."""

import numpy as np
import pytest

import bayesvisc as bv
from bayesvisc.data.known.doubts import state_doubts
from bayesvisc.data.known.molecules import named_liquids

PARTING = {
    "water": "hexane toluene chloroform dichloromethane 1-octanol EtOAc Et2O nitrobenzene CS2",
    "hexane": "methanol acetonitrile DMF DMSO nitromethane glycerol aniline PC",
    "toluene": "glycerol formamide MEG",
}
MIXING = {
    "water": "methanol ethanol IPA acetone THF dioxane pyridine DMSO DMF NMP acetonitrile MDEA "
    "glycerol AcOH 2-butoxyethanol diglyme",
    "hexane": "ethanol acetone toluene THF EtOAc chloroform 1-butanol",
    "toluene": "methanol acetonitrile DMF DMSO",
}


def pairs(table):
    return [(first, second) for first, others in table.items() for second in others.split()]


def doubts(names, *T):
    return " ".join(state_doubts(named_liquids(names), np.array(T)))


@pytest.mark.parametrize("pair", pairs(PARTING), ids=" ".join)
def test_liquids_that_part(pair):
    assert "unlikely to mix" in doubts(pair, 298.15)
    assert "unlikely to mix" in doubts(pair[::-1], 298.15)


@pytest.mark.parametrize("pair", pairs(MIXING), ids=" ".join)
def test_liquids_that_mix(pair):
    assert doubts(pair, 298.15) == ""


def test_a_solid_and_a_boiling_liquid_are_named():
    assert "naphthalene is solid at 298.15 K" in doubts(["naphthalene", "toluene"], 298.15, 360)
    assert doubts(["naphthalene", "toluene"], 360) == ""
    found = doubts(["ethanol", "water"], 300, 360)
    assert "which is above its boiling point" in found
    assert "ethanol is a gas at 360 K" in found and "water" not in found
    assert "water is solid" in doubts(["ethanol", "water"], 260)


def test_nothing_is_said_of_labels():
    assert state_doubts([bv.Component("oil A"), bv.Component("O")], np.array([100.0])) == []
