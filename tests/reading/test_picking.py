"""`components` picks some of a source's liquids."""

import numpy as np
import pytest

import bayesvisc as bv
from tests.kinds import table

THREE = """x_water,x_ethanol,x_methanol,T/K,eta/cP
1,0,0,298.15,0.89
0,1,0,298.15,1.08
0,0,1,298.15,0.55
0.6,0.4,0,298.15,2.2
0.3,0.3,0.4,298.15,1.3
"""


@pytest.mark.parametrize("read", [table, lambda text, **options: bv.read(table(text), **options)])
def test_a_binary_out_of_a_ternary_in_the_order_asked_for(read):
    data = read(THREE, components=["ethanol", "water"], molar_masses=[46, 18])
    np.testing.assert_allclose(data.fractions, [[0, 1], [1, 0], [0.4, 0.6]])
    assert data.column("eta").tolist() == [0.89, 1.08, 2.2]
    assert data.molar_masses.tolist() == [46, 18]


def test_of_a_bundled_ternary(ternary):
    data = bv.read("propanol-cyclohexane-triethylamine", components=["cyclohexane", "1-propanol"])
    own = ternary.fractions[:, 2] == 0
    np.testing.assert_array_equal(data.fractions, ternary.fractions[own][:, [1, 0]])


def test_a_liquid_that_the_table_lacks_or_never_has_alone():
    with pytest.raises(bv.InputError, match="the table's own names"):
        table(THREE, components=["ethanol", "acetone"])
    with pytest.raises(bv.InputError, match="Name more"):
        bv.read("pandey-pentane-quaternary", components=["pentane", "toluene"])
