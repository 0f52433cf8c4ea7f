"""An equation joined to the laws of T and p: named values in, ln(measured viscosity) out."""

from collections.abc import Mapping

import numpy as np

from bayesvisc.data.conditions import Conditions
from bayesvisc.equations.constants import Array, Constant, Namespace
from bayesvisc.model.cards import find_equation
from bayesvisc.model.laws.temperature import KINEMATIC_LAWS, LAWS, coldness
from bayesvisc.model.points import Points, drift_steps, make_points, pressure_shapes
from bayesvisc.model.recipe import BEND, DEPARTURE, DRIFT, SLOPE, Recipe, latent_name

Values = Mapping[str, Array]  # latents by name: numbers, or (draw, 1); a vector is (draw, size)
Series = dict[str, Array]  # each parameter on its link's scale, broadcasting over (draw, point)
OFFSET = "source offset"  # a key of a Series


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
        self.equation = find_equation(recipe.equation)
        self.constants = self.equation.constants(recipe.n_components, recipe.options)
        self._parameters = {*recipe.pure, *(constant.name for constant in self.constants)}
        self._named = {latent.name for latent in recipe.latents} | set(recipe.fixed)
        self._departs = {c.name for c in self.constants if self.has(c.name, DEPARTURE)}
        self._steady = recipe.isothermal and not recipe.follows_pressure
        self._anchors = not self._steady and any(map(self._anchored, self.constants))

    def has(self, parameter: str, role: str) -> bool:
        """Whether a parameter has a latent in this role, sampled or fixed."""
        name = latent_name(parameter, role)
        return name in self._named and name not in self._parameters

    def points(self, xp: Namespace, conditions: Conditions, measured: Values) -> Points:
        return make_points(xp, self.recipe, self.equation.inputs, conditions, measured)

    def __call__(self, xp: Namespace, values: Values, points: Points) -> Array:
        return self.combine(xp, self.series(xp, values, points), points)

    def series(self, xp: Namespace, values: Values, points: Points) -> Series:
        values = {**self.recipe.fixed, **values}
        pure = self.recipe.pure
        series = {name: self._pure_course(xp, values, name, points) for name in pure}
        if self._anchors:
            series |= {f"{name} at reference": xp.log(values[name]) for name in pure}
        for constant in self.constants:
            series[constant.name] = self._constant_course(xp, values, constant, points)
        for role, shape in points.pressure_shapes.items():
            for name in self._parameters:
                if self.has(name, role):
                    series[name] = series[name] + values[latent_name(name, role)] * shape
        if points.contrasts is not None:
            contrasts = zip(self.recipe.calibrations, points.contrasts, strict=True)
            series[OFFSET] = sum(values[name] * contrast for name, contrast in contrasts)
        return series

    def parameters(self, xp: Namespace, series: Series) -> dict[str, Array]:
        """The pure viscosities and the constants, as the equation takes them."""
        pure = {name: xp.exp(series[name]) for name in self.recipe.pure}
        now = at_reference = list(pure.values())
        if self._anchors:
            at_reference = [xp.exp(series[f"{name} at reference"]) for name in pure]
        for constant in self.constants:
            course = series[constant.name]
            pure[constant.name] = self._constant(xp, constant, course, now, at_reference)
        return pure

    def viscosity(self, xp: Namespace, series: Series, points: Points) -> Array:
        """In the equation's own quantity."""
        constants = self.parameters(xp, series)
        pure = [constants.pop(name) for name in self.recipe.pure]
        return self.equation(xp, points.inputs, pure, **self.recipe.options, **constants)

    def shift(self, series: Series, points: Points) -> Array:
        """From the logarithm of that to the logarithm of what a source reads."""
        return points.shift + series[OFFSET] if OFFSET in series else points.shift

    def combine(self, xp: Namespace, series: Series, points: Points) -> Array:
        return xp.log(self.viscosity(xp, series, points)) + self.shift(series, points)

    def at_temperature(
        self, xp: Namespace, values: Values, T: float, p: float | None = None, drift: bool = False
    ) -> dict[str, Array]:
        """The parameters at one state, by default without the drift of single isotherms."""
        any_blend = np.eye(1, self.recipe.n_components)
        conditions = Conditions.isotherm(any_blend, T, self.recipe.basis, p)
        steps = drift_steps(xp, self.recipe, conditions) if drift else None
        shapes = pressure_shapes(xp, self.recipe, conditions)
        points = Points(conditions, {}, 0.0, steps, pressure_shapes=shapes)
        return self.parameters(xp, self.series(xp, values, points))

    def _anchored(self, constant: Constant) -> bool:
        """Whether it is tied to the pure liquids at the reference temperature."""
        follows_them = constant.name in self._departs and constant.varies
        return callable(constant.ideal) and not follows_them

    def _constant(
        self, xp: Namespace, c: Constant, course: Array, now: list[Array], at_reference: list[Array]
    ) -> Array:
        """A constant whose ideal value follows the pure liquids keeps its departure from that."""
        departs = c.name in self._departs
        steady = self._steady or not c.varies
        if not callable(c.ideal) or (steady and not departs):
            return unlink(xp, c.link, course)
        departure = course
        if not departs:
            departure = course - link(xp, c.link, c.ideal(xp, at_reference))
            departure = departure / c.size(xp, at_reference) if c.size else departure
        pure = now if c.varies else at_reference
        ideal = link(xp, c.link, c.ideal(xp, pure))
        departure = departure * c.size(xp, pure) if c.size else departure
        return unlink(xp, c.link, ideal + departure)

    def _constant_course(self, xp: Namespace, values: Values, c: Constant, points: Points) -> Array:
        if c.name in self._departs:
            course = values[latent_name(c.name, DEPARTURE)]
        else:
            course = link(xp, c.link, values[c.name])
        if self.has(c.name, SLOPE):
            cold = coldness(points.conditions.temperature, self.recipe.reference)
            course = course + values[latent_name(c.name, SLOPE)] * cold
        return self._drifted(course, values, c.name, points)

    def _pure_course(self, xp: Namespace, values: Values, name: str, points: Points) -> Array:
        recipe = self.recipe
        level = xp.log(values[name])
        if recipe.isothermal:
            return level
        slope = values[latent_name(name, SLOPE)]
        bend = values[latent_name(name, BEND)] if self.has(name, BEND) else 0.0
        before, after = self._to_kinematic(xp, recipe.pure_positions[name], points.conditions)
        law = LAWS[recipe.law]
        T = points.conditions.temperature
        course = law(xp, level + before, slope, bend, T, recipe.reference, recipe.knots[0])
        return self._drifted(course - after, values, name, points)

    def _to_kinematic(self, xp: Namespace, i: int, conditions: Conditions) -> tuple[Array, Array]:
        """Walther's law is for ν alone: a pure liquid's ln(ν/η) at the reference, and here."""
        recipe = self.recipe
        if recipe.law not in KINEMATIC_LAWS or recipe.quantity == "nu" or recipe.density is None:
            return 0.0, 0.0
        ambient = conditions.at_pressure(None)
        reference = recipe.density.pure_volumes(ambient.at_temperature(recipe.reference))
        here = recipe.density.pure_volumes(ambient)
        return float(np.log(reference[0, i])), xp.log(here[:, i])

    def _drifted(self, course: Array, values: Values, name: str, points: Points) -> Array:
        if points.ramps is None or not self.has(name, DRIFT):
            return course
        return course + values[latent_name(name, DRIFT)] @ points.ramps
