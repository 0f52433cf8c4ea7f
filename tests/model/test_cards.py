import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate

import bayesvisc as bv
from bayesvisc.model.cards import built_in_cards, find_card
from bayesvisc.model.priors import FAMILIES, parse_prior
from bayesvisc.model.resolve import resolve
from tests.simulation import cubic, direct, simulated

HEAD = 'equation = "mcallister"\n'
PRIORS = {
    "Normal": {"mu": 0.6, "sigma": 0.1},
    "LogNormal": {"mu": -0.4, "sigma": 1},
    "StudentT": {"nu": 4, "mu": 0.6, "sigma": 0.1},
    "Cauchy": {"alpha": 0.6, "beta": 0.1},
    "HalfNormal": {"sigma": 1},
    "HalfCauchy": {"beta": 1},
    "Exponential": {"lam": 2},
    "Gamma": {"alpha": 3, "beta": 4},
    "Uniform": {"lower": 0.3, "upper": 1.0},
    "LogitNormal": {"mu": 0.3, "sigma": 1},
    "TruncatedNormal": {"mu": 0.6, "sigma": 0.1, "lower": 0.3, "upper": 0.7},
}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("equation = ", "not valid TOML"),
        ('title = "x"', "names no equation"),
        ('equation = "os.system"', "'os.system' is not defined"),
        (HEAD + 'nosie = "normal"', "Did you mean 'noise'"),
        (HEAD + 'noise = "student"', "default, normal"),
        (HEAD + "title = 3", "must be text"),
        (HEAD + "[options]\norder = 2.5", "option order is 2.5"),
        (HEAD + "[options]\norder = 1", "2 or more"),
        (HEAD + "[options]\nterms = 2", "Unknown option 'terms'"),
        (HEAD + "[priors]\nnu12 = 3", "must be a table"),
        (HEAD + '[priors]\nnu12 = { dist = "Gauss" }', "Gauss"),
        (HEAD + '[priors]\nnu12 = { dist = "Normal", mu = 0 }', "Normal takes mu, sigma"),
        (HEAD + '[priors]\nnu12 = { dist = "Normal", mu = 0, sigma = -1 }', "sigma is -1"),
        (HEAD + '[priors]\nnu12 = { dist = "Uniform", lower = 2, upper = 1 }', "below upper"),
        (HEAD + '[priors]\nnu13 = { dist = "Normal", mu = 0, sigma = 1 }', "'nu13'"),
        (HEAD + '[priors]\nsigma = { dist = "Normal", mu = 0, sigma = 1 }', "below 0"),
        (HEAD + "[fixed]\nnu1 = -1", "fixed at -1"),
        (HEAD + "[fixed]\nnu1 = nan", "must be a number"),
    ],
)
def test_a_broken_card_is_refused_with_its_cause(tmp_path, data, text, words):
    path = tmp_path / "card.toml"
    path.write_text(text)
    with pytest.raises(bv.InputError, match=words):
        direct(data, path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_card_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "card.toml"
    path.write_text('title = "ν"\r\n' + HEAD, encoding=encoding)
    assert find_card(path).title == "ν"


def test_unknown_and_missing_models(data):
    with pytest.raises(bv.InputError, match="Did you mean 'mcallister3'"):
        direct(data, "macallister3")
    with pytest.raises(bv.InputError, match="No such file"):
        direct(data, "absent.toml")


@pytest.mark.parametrize("dist", FAMILIES)
def test_each_prior_integrates_to_one(dist):
    prior = parse_prior("a", {"dist": dist, **PRIORS[dist]})
    reach = np.inf if prior.family.support == "real" else 60

    def density(u):
        return np.exp(prior.log_density(u))

    below, _ = integrate.quad(density, -reach, 0.6)
    above, _ = integrate.quad(density, 0.6, reach)
    area = below + above
    assert area == pytest.approx(1, abs=1e-6)
    assert prior.unconstrained(prior.natural(np, 0.3)) == pytest.approx(0.3)


def test_default_priors_do_not_look_at_the_viscosities():
    x = np.linspace(0, 1, 9)
    for name in ("mcallister4", "flexible", "hind"):
        card = built_in_cards()[name]
        first = resolve(card, simulated(x, cubic(x)))
        second = resolve(card, simulated(x, 80 + 900 * x**3))
        assert first.latents == second.latents


def test_fixed_values_are_held(data):
    fit = direct(data, "mcallister3", fixed={"nu1": 0.947, "nu2": 0.510, "nu12": 0.6265})
    assert list(fit.summary().index) == ["nu21", "sigma"]
    assert fit.summary().loc["nu21", "median"] == pytest.approx(0.5786, abs=2e-4)
    constants = {"nu1": 0.947, "nu2": 0.510, "nu12": 0.627, "nu21": 0.578}
    every = direct(data, "mcallister3", fixed=constants, noise="normal")
    assert every.predict(x=0.3)["median"][0] == pytest.approx(cubic(0.3))


def test_a_model_that_lacks_an_input_is_skipped_with_the_remedy(data, ternary_comparison):
    nameless = bv.compare(bv.read(data.to_frame()), engine="direct", seed=0)
    assert "molar_masses=" in nameless.skipped["mcallister3"]
    assert "densities=" in nameless.skipped["ishikawa"]
    assert "nu1" in nameless.fits["grunberg-nissan"].summary().index
    assert any("act on the kinematic" in note for note in nameless.warnings)
    assert "more than 2 components" in ternary_comparison.skipped["takano"]


def test_every_equation_is_found_whichever_were_imported_first():
    script = (
        "import bayesvisc as bv, bayesvisc.equations.flexible, bayesvisc.equations.mcallister\n"
        "print(len(bv.list_models()))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert int(run.stdout) == len(built_in_cards())


def test_priors_given_in_python_are_a_cards(tmp_path, data):
    card = tmp_path / "card.toml"
    card.write_text(HEAD + '[priors]\nnu12 = { dist = "Normal", mu = 0.62, sigma = 0.001 }\n')
    prior = {"dist": "Normal", "mu": 0.62, "sigma": 0.001}
    fit = direct(data, "mcallister3", priors={"nu12": prior})
    assert fit.summary().equals(direct(data, card).summary())
    assert fit.summary().loc["nu12", "upper"] < 0.625
    for priors, words in [([1], "must map names"), ({"nu12": 0.6}, "must be a table")]:
        with pytest.raises(bv.InputError, match=words):
            direct(data, "mcallister3", priors=priors)
