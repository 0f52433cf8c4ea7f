"""How the pure liquids' viscosities, and the other constants, follow the pressure.

A liquid's ln η gains α P and two terms of Tait's form, b [B ln(1 + P/B) − P], where P is the
pressure above the atmosphere's. Each takes b from the slope as P passes its B, so the curve ends as
a straight line, as real ones do. With each B fixed, the law is linear in its constants. Each b is a
usual share of α, plus a departure of the liquid's own.
"""

from typing import NamedTuple

from bayesvisc.data.limits import ATMOSPHERIC
from bayesvisc.equations.constants import Array, Namespace

UNIT = 100.0  # MPa; P is counted in this
NEAR_KNEE, FAR_KNEE = 0.4, 3.0  # each Tait term's B
USUAL_LOSSES = {NEAR_KNEE: 0.4, FAR_KNEE: 0.2}  # b/α


class Term(NamedTuple):
    """A shape in P times a power of t = T₀/T − 1, with its coefficient's normal prior."""

    knee: float | None  # None for the usual course, which starts as P
    power: int
    centre: float
    width: float
    meaning: str  # of "{0}", the parameter


COEFFICIENT = "pressure"  # the role of α
# By role. The priors span water, the light alkanes and lubricants.
LIQUID_TERMS = {
    COEFFICIENT: Term(None, 0, 1.1, 0.8, "the rise of ln {0} in 100 MPa, at first"),
    "pressure_t": Term(None, 1, 0.0, 3.0, "the slope of that rise in T₀/T"),
    "pressure_tt": Term(None, 2, 0.0, 10.0, "the curvature of that rise in T₀/T"),
    "tait_near": Term(NEAR_KNEE, 0, 0.0, 0.3, "what that rise loses about 40 MPa, beyond 40 %"),
    "tait_near_t": Term(NEAR_KNEE, 1, 0.0, 1.8, "the slope of that loss in T₀/T"),
    "tait_near_tt": Term(NEAR_KNEE, 2, 0.0, 7.5, "the curvature of that loss in T₀/T"),
    "tait_far": Term(FAR_KNEE, 0, 0.0, 0.4, "what that rise loses about 300 MPa, beyond 20 %"),
    "tait_far_t": Term(FAR_KNEE, 1, 0.0, 2.0, "the slope of that loss in T₀/T"),
}
SQUEEZE = "squeeze"  # the role of a constant's drift with pressure
SQUEEZE_KNEE = 1.5
MEANINGS = {role: term.meaning for role, term in LIQUID_TERMS.items()}
MEANINGS[SQUEEZE] = "the change of {0}, or of its departure from ideal mixing, with pressure"


def _tait(xp: Namespace, P: Array, knee: float) -> Array:
    return knee * xp.log(1 + P / knee)


def shapes(xp: Namespace, pressure: Array, cold: Array) -> dict[str, Array]:
    """By role, what a unit of each latent adds, at pressures in MPa and these values of t.

    >>> import numpy as np
    >>> float(shapes(np, 0.201325, 0.1)["pressure"].round(5))
    0.001
    """
    P = (pressure - ATMOSPHERIC) / UNIT
    losses = {knee: _tait(xp, P, knee) - P for knee in USUAL_LOSSES}
    usual = P + sum(share * losses[knee] for knee, share in USUAL_LOSSES.items())
    found = {SQUEEZE: _tait(xp, P, SQUEEZE_KNEE)}
    for role, term in LIQUID_TERMS.items():
        in_pressure = usual if term.knee is None else losses[term.knee]
        found[role] = in_pressure * cold**term.power
    return found
