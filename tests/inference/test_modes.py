"""Posteriors with several modes, long ridges or few rows, on which a sampler can pass its own check and be wrong."""

import re

import numpy as np
import pytest
from scipy import special, stats

import bayesvisc as bv
from bayesvisc.model.cards import parse_card
from tests.simulation import direct, simulated

X, SIGMA = np.linspace(0, 1, 11), 0.003


@pytest.mark.parametrize("engine", ["nuts", "direct"])
@pytest.mark.parametrize("free", [{}, {"H": {"dist": "Normal", "mu": 0.0, "sigma": 1e-6}}], ids=["alone", "with H"])
def test_two_narrow_modes_get_their_shares(engine, free, forget_equations):
    @bv.equation(quantity="nu")
    def squared(xp, x, nu1, nu2, G=0.0, H=0.0):
        return nu1 ** x[:, 0] * nu2 ** x[:, 1] * xp.exp(x[:, 0] * x[:, 1] * (G**2 + H))

    data, grid = simulated(X, np.exp(X * (1 - X)), scatter=SIGMA), np.linspace(-2, 2, 40001)
    misses = np.log(data.column("nu")) - data.fractions.prod(axis=1) * grid[:, None] ** 2
    density = stats.norm(0, SIGMA).logpdf(misses).sum(axis=1) + stats.norm(0.6, 1).logpdf(grid)
    card = {"equation": "squared", "noise": "normal", "priors": {"G": {"dist": "Normal", "mu": 0.6, "sigma": 1.0}}}
    card["priors"] |= free
    fixed = {"nu1": 1, "nu2": 1, "sigma": SIGMA} | ({} if free else {"H": 0})
    fit = bv.fit(data, parse_card("two", card), fixed=fixed, engine=engine, seed=0)
    assert fit.engine == engine and len(fit.warnings) == 1
    assert re.search(r"separate sets .* G near -1(\.0\d)? \(probability 0\.2\d\) or 1", fit.warnings[0])
    assert fit.log_evidence == pytest.approx(special.logsumexp(density) + np.log(1e-4), abs=0.05)
    assert (fit.parameters.draws["G"] < 0).mean() == pytest.approx(special.softmax(density)[grid < 0].sum(), abs=0.03)
    assert ("Metropolis jumps" in repr(fit)) == (engine == "nuts")


def test_every_seed_finds_the_same_mode(aqueous):
    """Its best mode is 12 log units above the one nearest to the prior's centre."""
    evidence = [direct(aqueous, "kojima-constant", seed=seed, draws=1000).log_evidence for seed in range(3)]
    assert np.ptp(evidence) < 0.4 and min(evidence) > 33


def test_a_line_on_few_rows_has_no_divergence():
    fit = bv.fit("pandey-pentane-quaternary", "grunberg-nissan", seed=0)
    assert fit.diagnostics["divergences"] == 0 and fit.diagnostics["r_hat"] <= 1.01


@pytest.mark.parametrize("seed", range(3))
def test_a_small_second_mode_gets_its_share_whatever_the_seed(seed):
    """Integrating each mode alone gives it 10.4 %: too little to tell by the evidence whether it was missed."""
    fit = direct(bv.read("acetonitrile-toluene"), "ishikawa-baba", seed=seed)
    assert (fit.parameters.draws["K_prime"] > 1.5).mean() == pytest.approx(0.104, abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_mode_further_along_the_ridge_is_found(seed):
    """Searches from the prior's width seldom reach it. NUTS finds it on its own, in 3.2 % of 16,000 draws."""
    fit = direct(bv.read("benzene-toluene"), "ishikawa-baba", seed=seed)
    assert (fit.parameters.draws["K_prime"] > 2).mean() == pytest.approx(0.03, abs=0.012)


def test_the_neck_of_a_funnel_is_not_lost_to_a_wider_proposal():
    """A long NUTS run gives 18.32. A proposal for the ridge falls 0.15 short, and passes its own check."""
    assert direct(bv.read("wright-c"), "redlich-kister-linear4").log_evidence == pytest.approx(18.32, abs=0.04)
