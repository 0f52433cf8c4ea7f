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
from bayesvisc.model.latents import Setting, make_latents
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
    alone = equation.traits.one_liquid or equation.traits.solution
    pure = equation.pure_names(equation.quantity, 1 if alone else 2)
    law = card.temperature_law if equation.traits.one_liquid else "isothermal"
    setting = Setting(law or "andrade", 0, None, any_viscosity=equation.traits.one_liquid)
    constants = equation.constants(2, card.options)
    latents = make_latents(card, pure, constants, ["sigma"], setting)
    return {
        "name": card.name,
        **_row(card),
        "formula": equation.description,
        "source": equation.source,
        "options": dict(card.options),
        "fixed": dict(card.fixed),
        "priors": [str(latent) for latent in latents],
    }
