"""What the models are, for people choosing among them."""

import pandas as pd

from bayesvisc.model.cards import (
    Card,
    ModelLike,
    built_in_cards,
    find_card,
    find_equation,
    user_equations,
)
from bayesvisc.model.resolve import typical
from bayesvisc.running.choosing import default_models

NEEDS = {
    "M": "molar masses",
    "w": "mass fractions",
    "phi": "pure densities",
    "V": "pure densities",
    "u": "u",
    "rho": "ρ",
    "sound_term": "u and ρ",
    "molarity": "molar masses, the solvent's density",
    "rho_reduced": "ρ at three temperatures",
}


def _row(card: Card) -> dict[str, object]:
    equation = find_equation(card.equation)
    constants = [c.name for c in equation.constants(2, card.options) if c.name not in card.fixed]
    needs = dict.fromkeys(NEEDS[name] for name in equation.inputs if name in NEEDS)
    return {
        "title": card.title,
        "constants": " ".join(constants),
        "viscosity": equation.quantity,
        "components": "1" if equation.traits.one_liquid else "2" if equation.binary else "any",
        "needs": ", ".join(needs),
        "default": card.name in default_models() or not equation.built_in,
    }


def list_models() -> pd.DataFrame:
    """Every model by name: its constants for a binary, its needs, and whether it is a default."""
    rows = {name: _row(find_card(name)) for name in [*built_in_cards(), *user_equations()]}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")


def describe_model(model: ModelLike) -> dict[str, object]:
    """A model's formula, source and priors, the last for a binary on one isotherm or one liquid."""
    card = find_card(model)
    equation = find_equation(card.equation)
    return {
        "name": card.name,
        **_row(card),
        "formula": equation.description,
        "source": equation.source,
        "options": dict(card.options),
        "fixed": dict(card.fixed),
        "priors": [str(latent) for latent in typical(card).latents],
    }
