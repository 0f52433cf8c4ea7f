"""A variable of a model, and the roles that one can have."""

from dataclasses import dataclass, field

from bayesvisc.model.priors import Prior, gaussian

# What a latent does for its parameter. The pressure law has roles of its own.
LEVEL = "level"  # is its value at the reference temperature
DEPARTURE = "departure"  # or is that value's departure from ideal mixing
SLOPE = "slope"  # its change with 1/T
BEND = "bend"  # its curvature in temperature
DRIFT = "drift"  # its steps from one isotherm to the next
CALIBRATION = "calibration"  # one contrast among the sources' offsets, which sum to 0
CORRECTION = "correction"  # of what was expected of the pairs
UNBOUNDED = "unbounded"  # what sigma_sample would be without its ceiling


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

    @property
    def dimension(self) -> str:
        """The name of a vector's axis."""
        return "step" if self.role == DRIFT else f"{self.name}_index"

    def __str__(self) -> str:
        text = f"{self.name} ~ {self.prior}"
        if self.shrink:
            text += ", its sigma"
        for scale, power in self.shrink.items():
            text += f" × {scale}" if power == 1 else f" × {scale}^{power:g}"
        if self.lean:
            text += f", its mu following ln(sigma) by {self.lean:.2f}"
        return text


def shrunk(
    parameter: str, role: str, kind: str, scale: float, shrink: dict[str, float], size: int = 0
) -> Latent:
    """A latent that is 0 unless the data say otherwise."""
    prior = gaussian("identity", 0, scale)
    return Latent(latent_name(parameter, role), prior, kind, shrink, size, role=role)
