"""Walther's law for the kinematic viscosity, plain and as ASTM D341 has it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bayesvisc.data.oils import walther_course, walther_index
from bayesvisc.equations.constants import Array, Namespace
from bayesvisc.model.latents import SLOPE, Latent, latent_name
from bayesvisc.model.laws.temperature import Law, open_curvature
from bayesvisc.model.learned import OILS
from bayesvisc.model.priors import gaussian
from bayesvisc.model.terms.liquids import Liquid, Trade
from bayesvisc.model.terms.term import Ask, Frame, Reported, Values

ANY_SLOPE = gaussian("identity", 4, 2)  # B: 1 for a silicone, 3.6 for oils, 7 for alcohols


@dataclass(frozen=True)
class Walther(Law):
    """For ν in mm²/s and above 0.3."""

    NAME = "walther"
    TITLE = "Walther's equation"
    FORMULA = "log log(ν + 0.7) = A − B log T."
    KINEMATIC = True

    def formula(
        self, xp: Namespace, frame: Frame, level: Array, slope: Array, bend: Array, T: Array
    ) -> Array:
        index, B = self._index_and_b(xp, xp.exp(level), slope)
        return xp.log(xp.exp(xp.exp(index + B * xp.log(frame.reference / T))) - 0.7)

    def _index_and_b(self, xp: Namespace, nu: Array, slope: Array) -> tuple[Array, Array]:
        logarithm = xp.log(nu + 0.7)
        return xp.log(logarithm), slope * nu / ((nu + 0.7) * logarithm)

    def constants(self, frame: Frame, values: Values, liquid: Liquid) -> Iterator[Reported]:
        names = liquid.name, latent_name(liquid.name, SLOPE)
        if frame.quantity != "nu" or set(names) <= set(frame.fixed):
            return
        index, B = self._index_and_b(np, *np.broadcast_arrays(*(values[name] for name in names)))
        A = np.log10(np.exp(index) / np.log(10)) + B * np.log10(frame.reference)
        i = liquid.position + 1
        meaning = f"of liquid {i}, in {self.FORMULA.split(',')[0].rstrip('.')}"
        yield Reported(f"walther_A_{i}", A, "", meaning, f"A{i}")
        yield Reported(f"walther_B_{i}", B, "", meaning, f"B{i}")


@dataclass(frozen=True)
class D341(Walther):
    """With a further term for ν below 2 mm²/s."""

    NAME = "d341"
    TITLE = "Walther's equation as in ASTM D341"
    FORMULA = "log log Z = A − B log T, with Z = ν + 0.7 + exp(−1.47 − 1.84ν − 0.51ν²)."
    MEANINGS = Law.MEANINGS | {
        SLOPE: "the slope of {0} in temperature, which for a pure liquid is Walther's B"
    }

    def formula(
        self, xp: Namespace, frame: Frame, level: Array, slope: Array, bend: Array, T: Array
    ) -> Array:
        return walther_course(xp, level, slope, frame.reference / T)

    def _index_and_b(self, xp: Namespace, nu: Array, slope: Array) -> tuple[Array, Array]:
        return walther_index(xp, nu), slope

    def slope(self, frame: Frame, liquid: Liquid) -> Latent:
        typical = isinstance(liquid, Trade) and liquid.course
        prior = gaussian("identity", **OILS["walther_slope"]) if typical else ANY_SLOPE
        return replace(liquid.slope(frame), prior=prior)

    def unseen(self, ask: Ask, curve: np.ndarray) -> np.ndarray | float:
        steepness = np.logaddexp(curve, 0)  # B ln Z is about E/RT
        return ask.frame.model_error["walther_share"] * open_curvature(ask, steepness)
