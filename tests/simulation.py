"""Simulated data. The curves are written out here, apart from the package's own equations."""

from itertools import product

import numpy as np
import pandas as pd

import bayesvisc as bv

MASSES = [84.16, 100.20]
PLANCK = 3.990312713e-10
GAS = 8.314462618


def cubic(x, nu1=0.947, nu12=0.627, nu21=0.578, nu2=0.510, masses=MASSES):
    """McAllister's eq. 20, as he prints it."""
    y = 1 - x
    r = masses[1] / masses[0]
    a, b, c, d = x**3, 3 * x**2 * y, 3 * x * y**2, y**3
    viscosity_terms = a * np.log(nu1) + b * np.log(nu12) + c * np.log(nu21) + d * np.log(nu2)
    mass_terms = b * np.log((2 + r) / 3) + c * np.log((1 + 2 * r) / 3) + d * np.log(r)
    return np.exp(viscosity_terms + mass_terms - np.log(x + y * r))


def eyring(T, molar_mass, enthalpy, entropy):
    """In mm²/s, from J/mol and J/(mol K)."""
    return PLANCK / (molar_mass / 1000) * np.exp(-entropy / GAS + enthalpy / (GAS * T)) * 1e6


def simulated(x, viscosity, T=300.0, scatter=0.003, seed=0, column="nu [mm2/s]", **options):
    errors = scatter * np.random.default_rng(seed).standard_normal(len(x))
    if np.ndim(x) == 1:
        fractions = {"x1": x}
        options = {"molar_masses": MASSES} | options
    else:
        fractions = {f"x{i}": values for i, values in enumerate(x.T, 1)}
    frame = pd.DataFrame(fractions | {"T [K]": T, column: viscosity * np.exp(errors)})
    return bv.read(frame, **options)


def surface(compositions=9, temperatures=(290, 300, 310, 320)):
    x, T = np.meshgrid(np.linspace(0, 1, compositions), temperatures)
    return x.ravel(), T.ravel().astype(float)


ONE_LIQUID_LAWS = ("andrade", "vft", "walther")


def one_liquid():
    T = np.linspace(280, 380, 11)
    scatter = 0.002 * np.random.default_rng(0).standard_normal(11)
    nu = np.exp(-2.5 + 800 / (T - 170) + scatter)
    return bv.read(pd.DataFrame({"T [K]": T, "nu [mm2/s]": nu}), molar_masses=[300])


def direct(data, model, **options):
    return bv.fit(data, model, **{"engine": "direct", "seed": 0} | options)


def holds(summary, name, value):
    return summary.loc[name, "lower"] <= value <= summary.loc[name, "upper"]


def compressed_viscosity(x, T, p):
    """Two liquids that follow one Tait term each, in mPa s."""
    light = -1.2 + 3.0 * (300 / T - 1) + 1.5 * np.log1p(p / (130 - 0.4 * (T - 300)))
    heavy = 0.4 + 5.5 * (300 / T - 1) + 3.0 * np.log1p(p / 230)
    return np.exp(x * light + (1 - x) * heavy + x * (1 - x) * (0.2 + p / 2000))


def compressed_density(x, T, p):
    """Additive volumes of 86 and 170 g/mol that follow Tait's equation, in kg/m3."""
    light = 1.52 * (1 + 1.4e-3 * (T - 300)) * (1 - 0.09 * np.log1p(p / (55 - 0.3 * (T - 300))))
    heavy = 1.34 * (1 + 1.0e-3 * (T - 300)) * (1 - 0.09 * np.log1p(p / (90 - 0.4 * (T - 300))))
    w = 86 * x / (86 * x + 170 * (1 - x))
    return 1000 / (w * light + (1 - w) * heavy)


def compressed_blends(fractions, temperatures, pressures):
    x, T, p = np.array(list(product(fractions, temperatures, pressures)), dtype=float).T
    scatter = np.exp(0.003 * np.random.default_rng(0).standard_normal(len(x)))
    columns = {"x1": x, "T [K]": T, "p [MPa]": p}
    columns["eta [mPa s]"] = compressed_viscosity(x, T, p) * scatter
    columns["rho [kg/m3]"] = compressed_density(x, T, p)
    return bv.read(pd.DataFrame(columns), molar_masses=[86, 170], pressures="all")
