"""`bayesvisc predict`, `blend`, `extremum` and `suggest`: questions to a saved result."""

import argparse
from typing import Any

import pandas as pd

import bayesvisc as bv
from bayesvisc.cli.output import print_json
from bayesvisc.data.units import parse_temperature
from bayesvisc.errors import InputError, unknown, warn
from bayesvisc.results.parameters import UNITS


def load(args: argparse.Namespace) -> Any:
    result = bv.load(args.result)
    fits = result.fits if isinstance(result, bv.Comparison) else {result.name: result}
    if args.model is not None and args.model not in fits:
        raise unknown("model in this result,", args.model, fits)
    return result if args.model is None else fits[args.model]


def temperatures(args: argparse.Namespace) -> list[float] | None:
    return args.T and [parse_temperature(word) for word in args.T]


def _numbers(flag: str, words: list[str] | None) -> Any:
    """Each word is a number, or a row of numbers joined by commas."""
    try:
        rows = [[float(part) for part in word.split(",")] for word in words or []]
    except ValueError:
        raise InputError(
            f"--{flag} is {' '.join(words or [])!r}, but it takes numbers such as 0.25, or rows such as 0.2,0.3,0.5."
        ) from None
    return [row[0] if len(row) == 1 else row for row in rows] or None


def _bearing(result: Any) -> list[str]:
    """The warnings, but for those on models that take no part in a prediction."""
    if not isinstance(result, bv.Comparison):
        return list(result.warnings)
    idle = {*result.fits, *result.skipped} - {target.recipe.name for _, target, _ in result.members()}
    openings = tuple(name + ending for name in idle for ending in (": ", " was skipped"))
    return [note for note in result.warnings if not note.startswith(openings)]


def _show(args: argparse.Namespace, result: Any, table: pd.DataFrame, footer: str, **facts: Any) -> None:
    unit = UNITS[getattr(args, "quantity", None) or result.data.quantity]
    warn(_bearing(result))
    if args.json:
        print_json({"unit": unit, **facts, "rows": table.reset_index(drop=not table.index.name)})
        return
    if len(table):
        print(table.to_string(index=bool(table.index.name), float_format="{:.5g}".format), end="\n\n")
    print(f"{footer}\nViscosities are in {unit}. Component 1 is {result.data.components[0].name}.")


def predict(args: argparse.Namespace) -> None:
    result = load(args)
    given = {name: _numbers(name, getattr(args, name)) for name in ("x", "w", "phi", "rho", "u", "pure")}
    given |= {"T": temperatures(args), "quantity": args.quantity}
    table = result.predict(level=args.level, **given)
    footer = (
        f"With {100 * args.level:g} % probability, a new measurement falls from lower to upper, and the true value "
    )
    footer += "lies from\ncurve_lower to curve_upper."
    notes = table.attrs["warnings"]
    if args.within:
        chances = bv.probability_within(result, *args.within, **given)
        table = table.assign(**chances[["probability", "measured_probability"]])
        footer += f" The chances are of each lying from {args.within[0]:g} to {args.within[1]:g}."
    _show(args, result, table, footer, level=args.level, warnings=notes)


def _line(args: argparse.Namespace) -> dict[str, Any]:
    line = {"T": temperatures(args), "between": _numbers("between", args.between)}
    return line | {"basis": args.basis, "quantity": args.quantity, "level": args.level}


def blend(args: argparse.Namespace) -> None:
    table = bv.find_blend(result := load(args), args.target, **_line(args))
    none, (lowest, highest) = table.attrs["probability_none"], table.attrs["range"]
    footer = f"The chance that no blend has a viscosity of {args.target:g} is {100 * none:.0f} %."
    footer += f" The blends run from {lowest:.4g} to {highest:.4g}."
    _show(args, result, table, footer, level=args.level, **table.attrs)


def extremum(args: argparse.Namespace) -> None:
    table = bv.find_extremum(result := load(args), **_line(args))
    _show(
        args,
        result,
        table,
        "probability_inside is the chance that it lies at a mixture, and not at an end.",
        level=args.level,
    )


def suggest(args: argparse.Namespace) -> None:
    table = bv.suggest(result := load(args), args.goal, args.count, x=_numbers("x", args.x), T=temperatures(args))
    gain = (
        "the share of the curve's variance that it should remove"
        if args.goal == "predict"
        else "what it should tell, in bits"
    )
    _show(args, result, table, f"Measure these, best first. gain is {gain}.", goal=args.goal)
