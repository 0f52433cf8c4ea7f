"""Which models are one curve under several names."""

from dataclasses import dataclass

from bayesvisc.model.cards import find_card, find_equation
from bayesvisc.model.recipe import Recipe


@dataclass(frozen=True)
class _Form:
    equation: str
    options: str  # as text, since an option need not be hashable
    fixed: frozenset[tuple[str, float]]


def _twin_of(form: _Form, isothermal: bool) -> _Form:
    """The form that this one names as its twin, or itself."""
    twin = find_equation(form.equation).traits.twin
    if twin is None or (twin.isothermal and not isothermal):
        return form
    required = frozenset(twin.fixed.items())
    if not required <= form.fixed:
        return form
    card = find_card(twin.model)
    fixed = (form.fixed - required) | frozenset(card.fixed.items())
    return _Form(card.equation, repr(dict(card.options)), fixed)


def curve_family(recipe: Recipe) -> tuple[object, ...]:
    """Twins get the same answer, unless their cards differ otherwise."""
    form = _Form(
        recipe.mixing.equation, repr(recipe.mixing.options), frozenset(recipe.fixed.items())
    )
    chain = []
    while form not in chain:  # a twin's twin is a twin
        chain.append(form)
        form = _twin_of(form, "T" not in recipe.range.axes)
    ring = chain[chain.index(form) :]  # two equations may name each other
    own_priors = [str(latent) for latent in recipe.latents if latent.name in recipe.own_priors]
    return frozenset(ring), recipe.noise.stated, type(recipe.law), *own_priors
