"""A recipe's terms joined into one curve: named values in, ln(measured viscosity) out."""

from dataclasses import replace

import numpy as np

from bayesvisc.data.conditions import Conditions
from bayesvisc.equations.constants import Array, Constant, Namespace
from bayesvisc.model.latents import DEPARTURE, DRIFT, latent_name
from bayesvisc.model.laws.isotherm import at_reference
from bayesvisc.model.points import Points, make_points
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.terms.term import ADDED, Series, Values


def link(xp: Namespace, name: str, value: Array) -> Array:
    if name == "identity":
        return value
    return xp.log(value if name == "log" else value / (1 - value))


def unlink(xp: Namespace, name: str, value: Array) -> Array:
    if name == "identity":
        return value
    return xp.exp(value) if name == "log" else 1 / (1 + xp.exp(-value))


class Curve:
    """`series` takes the latents to each parameter's course, and `combine` applies the equation.

    With those two stages a Jacobian costs one evaluation a parameter, however many latents each
    has. Both work in any array namespace.
    """

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.equation = recipe.mixing.function
        self.constants = recipe.mixing.constants(recipe.n_components)
        self._departs = {c.name for c in self.constants if recipe.has(c.name, DEPARTURE)}
        steady = recipe.range.axes in ("", "x")
        self._anchors = not steady and any(map(self._anchored, self.constants))

    def points(self, xp: Namespace, conditions: Conditions, measured: Values) -> Points:
        return make_points(xp, self.recipe, conditions, measured)

    def __call__(self, xp: Namespace, values: Values, points: Points) -> Array:
        return self.combine(xp, self.series(xp, values, points), points)

    def series(self, xp: Namespace, values: Values, points: Points) -> Series:
        recipe = self.recipe
        values = {**recipe.fixed, **values}
        series = {}
        for name, liquid in recipe.pure.items():
            series[name] = recipe.law.pure(xp, recipe, values, liquid, points.conditions)
        if self._anchors:
            series |= {at_reference(name): xp.log(values[name]) for name in recipe.pure}
        for c in self.constants:
            if c.name in self._departs:
                series[c.name] = values[latent_name(c.name, DEPARTURE)]
            else:
                series[c.name] = link(xp, c.link, values[c.name])
        for term in recipe.terms:
            term.add(recipe, values, points.shapes, series)
        return series

    def parameters(self, xp: Namespace, series: Series) -> dict[str, Array]:
        """The pure viscosities and the constants, as the equation takes them."""
        found = {name: xp.exp(series[name]) for name in self.recipe.pure}
        now = list(found.values())
        first = [xp.exp(series[key]) for key in map(at_reference, found) if key in series]
        for constant in self.constants:
            found[constant.name] = self._constant(xp, constant, series[constant.name], now, first)
        return found

    def viscosity(self, xp: Namespace, series: Series, points: Points) -> Array:
        """In the equation's own quantity."""
        constants = self.parameters(xp, series)
        pure = [constants.pop(name) for name in self.recipe.pure]
        return self.equation(xp, points.inputs, pure, **self.recipe.mixing.options, **constants)

    def shift(self, series: Series, points: Points) -> Array:
        """From the logarithm of that to the logarithm of what a source reads."""
        return points.shift + series[ADDED] if ADDED in series else points.shift

    def combine(self, xp: Namespace, series: Series, points: Points) -> Array:
        return xp.log(self.viscosity(xp, series, points)) + self.shift(series, points)

    def margin(self, xp: Namespace, values: Values, points: Points) -> Array:
        """Positive at each point where the equation is sound: it is positive, and has no pole."""
        series = self.series(xp, values, points)
        viscosity = self.viscosity(xp, series, points)
        if (clearance := self.equation.traits.clearance) is None:
            return viscosity
        return xp.minimum(viscosity, clearance(xp, points.inputs, self.parameters(xp, series)))

    def at_temperature(
        self, xp: Namespace, values: Values, T: float, p: float | None = None, drift: bool = False
    ) -> dict[str, Array]:
        """The parameters at one state, by default without the drift of single isotherms."""
        recipe = self.recipe
        conditions = Conditions.isotherm(np.eye(1, recipe.n_components), T, recipe.basis, p)
        points = Points(conditions, {}, 0.0, recipe.pressure.shapes(xp, recipe, conditions))
        in_temperature = recipe.law.shapes(xp, recipe, conditions).items()
        kept = {role: shape for role, shape in in_temperature if drift or role != DRIFT}
        points = replace(points, shapes=points.shapes | kept)
        return self.parameters(xp, self.series(xp, values, points))

    def _anchored(self, constant: Constant) -> bool:
        """Whether it is tied to the pure liquids at the reference temperature."""
        follows_them = constant.name in self._departs and constant.varies
        return callable(constant.ideal) and not follows_them

    def _constant(
        self, xp: Namespace, c: Constant, course: Array, now: list[Array], first: list[Array]
    ) -> Array:
        """A constant whose ideal value follows the pure liquids keeps its departure from that.

        `first` holds those at the reference, and is empty where they are not told from `now`.
        """
        departs = c.name in self._departs
        if not callable(c.ideal) or not (departs or (first and c.varies)):
            return unlink(xp, c.link, course)
        departure = course
        if not departs:
            departure = course - link(xp, c.link, c.ideal(xp, first))
            departure = departure / c.size(xp, first) if c.size else departure
        pure = now if c.varies else first or now
        ideal = link(xp, c.link, c.ideal(xp, pure))
        departure = departure * c.size(xp, pure) if c.size else departure
        return unlink(xp, c.link, ideal + departure)
