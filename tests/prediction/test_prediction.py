import numpy as np
import pytest
from scipy import stats

import bayesvisc as bv
from tests.simulation import MASSES, cubic, direct, simulated, surface

COLUMNS = ["lower", "curve_lower", "median", "curve_upper", "upper"]


def width(table, prefix="curve_"):
    return np.log(table[f"{prefix}upper"] / table[f"{prefix}lower"]).to_numpy()


def covered(table, values):
    return (table["lower"] < values) & (values < table["upper"])


def test_intervals_nest_and_repeat(comparison):
    table = comparison.predict(x=np.linspace(0, 1, 21))
    assert (np.diff(table[COLUMNS], axis=1) > 0).all()
    assert table.equals(comparison.predict(x=np.linspace(0, 1, 21)))
    middle = table.iloc[[10]][COLUMNS].to_numpy()
    alone = comparison.predict(x=0.5, T="37.8C")[COLUMNS].to_numpy()
    assert middle == pytest.approx(alone)


def test_with_vague_priors_the_intervals_are_students():
    x = np.linspace(0, 1, 40)
    data = simulated(x, 2**x, scatter=0.01)
    y = np.log(data.column("nu"))
    line = stats.linregress(x, y)
    scatter = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 38)
    leverage = 1 / 40 + 0.3**2 / np.sum((x - 0.5) ** 2)
    table = direct(data, "arrhenius", noise="normal").predict(x=0.2)
    expected = 2 * stats.t.ppf(0.95, 38) * scatter * np.sqrt([leverage, 1 + leverage])
    np.testing.assert_allclose([width(table)[0], width(table, "")[0]], expected, rtol=0.05)


def test_mass_and_volume_fractions_are_the_same_blend():
    x = np.linspace(0, 1, 9)
    fit = direct(simulated(x, cubic(x), densities=[760, 670]), "mcallister3")
    mass = np.array([0.3, 0.7]) * MASSES
    volume = mass / [760, 670]
    blends = [{"w": mass[0] / mass.sum()}, {"phi": volume[0] / volume.sum()}, {"x": [[0.3, 0.7]]}]
    for blend in blends:
        assert fit.predict(**blend)["median"][0] == pytest.approx(fit.predict(x=0.3)["median"][0])


def test_the_average_is_the_mixture_of_the_models(data):
    result = bv.compare(data, ["grunberg-nissan", "takano"], engine="direct", seed=0)
    weights = result.table["weight"]
    median = result.predict(x=0.8)["median"][0]
    fits = [result.fits[name] for name in weights.index]
    below = [bv.probability_within(fit, None, median, x=0.8)["probability"][0] for fit in fits]
    assert weights.sum() == pytest.approx(1)
    assert weights.min() > 0.1
    assert weights @ below == pytest.approx(0.5, abs=0.02)


def test_beyond_the_measured_temperatures_it_warns_and_widens(aqueous_comparison):
    inside = aqueous_comparison.predict(x=0.3, T=308.0)
    with pytest.warns(bv.BayesviscWarning, match="outside the measured range"):
        beyond = aqueous_comparison.predict(x=0.3, T=[353.0, 380.0])
    assert not inside.attrs["warnings"]
    assert beyond.attrs["warnings"]
    assert width(inside)[0] < width(beyond)[0] < width(beyond)[1]


@pytest.mark.parametrize("temperatures", [(293, 298, 303), (283, 293, 303), (273, 293, 313)])
def test_far_beyond_the_data_the_intervals_hold_a_law_that_the_model_lacks(temperatures):
    def vogel(x, T):
        """Roughly glycerol and water."""
        ln_glycerol = 1260 / (T - 150) - 1.5
        ln_water = 579 / (T - 137.5) - 3.72
        return np.exp(x * ln_glycerol + (1 - x) * ln_water + x * (1 - x) * 300 / T)

    x, T = surface(temperatures=temperatures)
    fit = direct(simulated(x, vogel(x, T), T), "flexible", draws=1000)
    x, T = surface(3, T.max() + np.array([20, 40, 70]))
    with pytest.warns(bv.BayesviscWarning, match="outside the measured range"):
        table = fit.predict(x=x, T=T)
    assert covered(table, vogel(x, T)).all()


def test_the_pure_liquids_alone_give_an_interval_as_wide_as_real_mixtures_warrant(data):
    pure = data.select(np.array([0, 8]))
    measured = data.column("nu")
    generic = bv.compare(pure, engine="direct", seed=0, knowledge="none")
    for result in (generic, direct(pure, "arrhenius")):
        table = result.predict(x=data.fractions[:, 0])
        assert covered(table, measured).all()
        # Nine in ten real binaries have G12 from -1.5 to 2.6: a width of 1.03 at the middle.
        assert width(table)[0] < 0.05
        assert 1.03 / 3 < width(table)[4] < 1.03 * 1.3


def test_data_with_no_pure_rows_still_fit(data):
    table = direct(data.select(np.arange(1, 8)), "mcallister3").predict(x=[0, 1], level=0.99)
    assert (table["lower"] < [0.510, 0.947]).all()
    assert (table["upper"] > [0.510, 0.947]).all()
    assert "composition is outside" in table.attrs["warnings"][0]


def test_a_ternary_from_its_binaries_alone(ternary, ternary_comparison):
    inside = ternary.fractions.min(axis=1) > 0
    result = bv.compare(ternary.select(~inside), engine="direct", seed=0)
    measured = ternary.column("eta")[inside]
    table = result.predict(x=ternary.fractions[inside])
    assert np.mean(covered(table, measured)) >= 0.9
    assert np.abs(table["median"] / measured - 1).mean() < 0.05
    centre = [1 / 3] * 3
    assert width(result.predict(x=centre)) > 4 * width(ternary_comparison.predict(x=centre))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": 1.3}, "x is 1.3"),
        ({"x": [0.2, np.nan]}, "missing"),
        ({"x": "half"}, "must be a number"),
        ({"x": [[0.2, 0.3]]}, "sum to 0.5"),
        ({"x": [[0.2, 0.3, 0.5]]}, "2 fractions"),
        ({}, "one of x"),
        ({"x": 0.5, "w": 0.5}, "one of x"),
        ({"x": 0.5, "T": 37.8}, "kelvin"),
        ({"x": 0.5, "T": 900}, "reaches only from"),
        ({"x": [0.1, 0.2], "T": [310.95] * 3}, "lengths differ"),
        ({"x": 0.5, "level": 90}, "level is 90"),
        ({"x": 0.5, "quantity": "mu"}, "eta, nu"),
        ({"x": 0.5, "pure": [1.0]}, "2 viscosities"),
        ({"x": 0.5, "rho": 0.8}, "kg/m³"),
    ],
)
def test_a_bad_question(comparison, arguments, words):
    with pytest.raises(bv.InputError, match=words):
        comparison.predict(**arguments)


def test_several_temperatures_need_t(aqueous_comparison):
    with pytest.raises(bv.InputError, match="Give T"):
        aqueous_comparison.predict(x=0.5)


def test_an_oil_between_two_distant_temperatures():
    def walther(w, T):
        return 10 ** (10 ** (8.9 - 3.39 * np.log10(T) - 0.2 * w)) - 0.7

    w, T = surface(5, [313.15, 373.15])
    frame = simulated(w, walther(w, T), T).to_frame()
    with pytest.warns(bv.BayesviscWarning, match="ASTM D341"):
        oil = bv.read(frame.rename(columns={"x1": "w1", "x2": "w2"}))
    result = bv.compare(oil, engine="direct", seed=0, draws=1000)
    table = result.predict(w=[0, 0.5], T=343.15)
    truth = walther(np.array([0, 0.5]), 343.15)
    assert "refutas" in result.fits
    assert covered(table, truth).all()
    np.testing.assert_allclose(table["median"], truth, rtol=0.01)
    told = direct(oil, "refutas", temperature_law="walther").predict(w=[0, 0.5], T=343.15)
    np.testing.assert_allclose(told["median"], truth, rtol=0.01)
    with pytest.warns(bv.BayesviscWarning, match="leave the curve between them open"):
        direct(oil, "refutas", temperature_law="andrade")


def test_one_isotherm_carried_to_another_by_its_pure_liquids(aqueous):
    coldest, *_, hottest = aqueous.isotherms().values()
    measured = hottest.column("eta")
    table = direct(coldest, "flexible").predict(x=hottest.fractions, T=343.15, pure=[2.030, 0.407])
    assert np.mean(covered(table, measured)) >= 0.9
