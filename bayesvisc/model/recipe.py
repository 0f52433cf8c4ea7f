"""A model with every default resolved against one data set: plain data, stored with the draws."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import helmert

from bayesvisc.data.conditions import Liquids
from bayesvisc.data.density import DensitySurface, liquids_of
from bayesvisc.model.priors import Prior

# What a latent does for its parameter.
LEVEL = "level"  # is its value at the reference temperature
DEPARTURE = "departure"  # or is that value's departure from ideal mixing
SLOPE = "slope"  # its change with 1/T
BEND = "bend"  # its curvature in temperature
DRIFT = "drift"  # its steps from one isotherm to the next
CALIBRATION = "calibration"  # one contrast among the sources' offsets, which sum to 0
UNBOUNDED = "unbounded"  # what sigma_sample would be without its ceiling
# The roles of the pressure law are in `laws/pressure.py`.


def latent_name(parameter: str, role: str) -> str:
    """As cards, `fixed=` and PyMC know it.

    >>> latent_name("G12", LEVEL), latent_name("G12", SLOPE)
    ('G12', 'G12_slope')
    """
    return parameter if role == LEVEL else f"{parameter}_{role}"


@dataclass(frozen=True)
class Latent:
    """One variable that is sampled."""

    name: str
    prior: Prior
    # "constant" is an equation's own, and "pure" is whatever else moves the curve. A "scale" sets
    # other priors' widths, and "noise" the scatter.
    kind: str
    # The scales that multiply the prior's sigma, and their powers.
    shrink: dict[str, float] = field(default_factory=dict)
    size: int = 0  # the length of a vector; 0 for a number
    warps: bool = False  # it stretches an axis, so is never linearised
    lean: float = 0.0  # its prior's mu moves by this much of ln(sigma)'s departure from its own mu
    role: str = LEVEL

    def __str__(self) -> str:
        text = f"{self.name} ~ {self.prior}"
        if self.shrink:
            text += ", its sigma"
        for scale, power in self.shrink.items():
            text += f" × {scale}" if power == 1 else f" × {scale}^{power:g}"
        if self.lean:
            text += f", its mu following ln(sigma) by {self.lean:.2f}"
        return text


@dataclass(frozen=True)
class Recipe:
    name: str
    title: str
    equation: str
    options: dict[str, Any]
    flexible: bool  # the equation's trait, kept since a result prints without its equation
    response: str  # the viscosity that was measured: "eta" or "nu"
    quantity: str  # the viscosity that the equation acts on
    n_components: int
    basis: str
    molar_masses: list[float] | None
    density: DensitySurface | None
    pure: list[str]  # the names of the pure viscosities
    law: str  # the temperature law; "isothermal" for one isotherm
    reference: float  # K
    knots: list[float]  # K, from the coldest isotherm to the hottest
    latents: list[Latent]
    fixed: dict[str, float]
    own_priors: list[str]  # the latents whose priors the card set
    noise: str  # "normal", or "measured": sigma, stated uncertainties, and the listed noise latents
    outliers: list[int]  # positions in the data
    model_error: dict[str, float]
    needs: list[str]  # measured inputs beyond composition and temperature
    sample_ceiling: float | None = None  # of sigma_sample; None where it has none
    informed: bool = False  # whether its priors are centred on what the molecules suggest
    measured_pairs: list[str] = field(default_factory=list)  # its own, that those priors rest on
    origins: list[int] = field(default_factory=list)  # the data's sources, if it has several
    # MPa: the lowest and the highest; one where they are alike, and none where none is stated.
    pressures: list[float] = field(default_factory=list)
    oils: bool = False
    solvent: int | None = None  # its position, where only that liquid has a pure viscosity
    default_temperature: float | None = None  # K; what a question with no T is about

    @property
    def isothermal(self) -> bool:
        return self.law == "isothermal"

    @property
    def follows_pressure(self) -> bool:
        return len(self.pressures) > 1

    def spread_of_pressures(self, count: int) -> list[Any]:
        """Evenly spaced over the measured ones; or None alone, where those do not vary."""
        if not self.follows_pressure:
            return [None]
        return np.linspace(self.pressures[0], self.pressures[1], count).tolist()

    @property
    def pure_positions(self) -> dict[str, int]:
        """The component that each pure viscosity is of."""
        positions = range(self.n_components) if self.solvent is None else [self.solvent]
        return dict(zip(self.pure, positions, strict=False))

    @property
    def liquids(self) -> Liquids:
        masses = np.array(self.molar_masses) if self.molar_masses else None
        return liquids_of(self.density, masses, self.basis)

    @property
    def calibrations(self) -> list[str]:
        return [latent.name for latent in self.latents if latent.role == CALIBRATION]

    @property
    def contrasts(self) -> np.ndarray:
        """What a unit of each of `calibrations` adds to each source, shaped (latent, source)."""
        return helmert(len(self.origins))

    @property
    def noise_names(self) -> list[str]:
        """As they are reported."""
        noise = [latent for latent in self.latents if latent.kind == "noise"]
        return ["sigma_sample" if v.role == UNBOUNDED else v.name for v in noise]

    def __str__(self) -> str:
        fixed = [f"{name} = {value:g} (fixed)" for name, value in self.fixed.items()]
        lines = [f"  {line}" for line in [*self.latents, *fixed]]
        if self.sample_ceiling:
            ceiling = f"held under {self.sample_ceiling:g}"
            lines.append(f"  sigma_sample is sigma_sample_unbounded, {ceiling}")
        return "\n".join([self.title, *lines])

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Recipe":
        latents = [Latent(**v | {"prior": Prior(**v["prior"])}) for v in stored["latents"]]
        density = stored["density"] and DensitySurface(**stored["density"])
        fields: dict[str, Any] = {**stored, "latents": latents, "density": density}
        return cls(**fields)
