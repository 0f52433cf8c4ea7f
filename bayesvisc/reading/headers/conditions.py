"""The conditions that a header or a title fixes: a temperature, a pressure or a composition."""

import re
from collections.abc import Iterator

from bayesvisc.data.units import CELSIUS_BELOW, parse_temperature, parse_unit
from bayesvisc.errors import InputError
from bayesvisc.reading.headers.fractions import parse_fraction

NUMBER = r"-?[0-9]{1,4}(?:[.,][0-9]+)?"
_DEGREES = r"(?:°|deg(?:rees?)?\.? ?|o)?(?:K|C|F|kelvin|celsius|fahrenheit)(?![a-z])"
_NAMED = r"(?<![a-z(])(?:T|θ|temp\.?|temperature?)"
_UNIT_LAST = re.compile(
    rf"(?<![0-9.^])(?<![0-9a-z]-)\(?({NUMBER})(?: ?± ?{NUMBER})?\)?[ _]?({_DEGREES})", re.I
)
_UNIT_FIRST = re.compile(
    rf"{_NAMED} ?[/(\[]+ ?({_DEGREES})[)\]]*(?: ?[=:,]+ ?| )({NUMBER})(?![0-9])", re.I
)
_BARE = re.compile(rf"{_NAMED} ?[=:,]+ ?({NUMBER})(?![0-9]|[.,][0-9])", re.I)
_TOLERANCE = re.compile(
    r"(±|\+/-|\(T\) ?[=:]|within|to within|better than|accura\w+ \w+|uncertainty \D*) ?$", re.I
)
_SEVERAL = re.compile(
    rf"(?<![a-z(0-9.]){NUMBER} ?(?:,? and|to|-|, ) ?{NUMBER}\)? ?{_DEGREES}", re.I
)
_AMOUNT = r"[0-9]{1,6}(?:[.,][0-9]+)?"
_PRESSURE_UNIT = r"(?:[mkg]pa|k?bar|atm|psi|kgf/cm2)(?: ?\([ga]\)|[ga])?"
_NOT_VISCOSITY = r"(?![a-z])(?![ ·.*/]s(?:ec)?\b)"
# With no word before it, a pressure opens the text or a bracket, and has no "mPa".
_PRESSURE_LEAD = rf"\b(?:p|pressure|at) ?[=:]? ?|(?:^|(?<=[(@])|(?<=[,@] ))(?!{_AMOUNT} ?(?-i:mPa))"
_PRESSURE = re.compile(
    rf"(?:{_PRESSURE_LEAD})({_AMOUNT}) ?({_PRESSURE_UNIT}){_NOT_VISCOSITY}", re.I
)
_PRESSURE_UNIT_FIRST = re.compile(rf"\bp ?/ ?({_PRESSURE_UNIT}) ?= ?({_AMOUNT})", re.I)
_COMPOSITION = re.compile(
    rf"(?<![\w(])((?:100 ?)?[xwφ]_?\w*(?:\([\w,-]+\))?) ?= ?({NUMBER}) ?(%?)", re.I
)


def take_conditions(text: str) -> tuple[tuple[tuple[str, float], ...], str]:
    """The temperature, pressure and fractions that plain text fixes, and the rest of it."""
    pressure, text = _take_pressure(text)
    temperature, text = _take_temperature(text)
    found = []
    if temperature is not None:
        found.append(("T", temperature))
    if pressure is not None:
        found.append(("p", pressure))
    rest = text
    for match in _COMPOSITION.finditer(text):
        symbol, number, percent = match.groups()
        fraction = parse_fraction(symbol)
        if fraction and fraction.basis:
            header = f"{symbol} {percent}".strip()
            found.append((header, _value(number)))
            rest = rest.replace(match[0], " ")
    return tuple(found), rest


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _take_temperature(text: str) -> tuple[float | None, str]:
    """The one temperature that plain text states, in kelvin, and the text without it.

    >>> _take_temperature("eta at 25 °C"), _take_temperature("u(T) = 0.01 K")
    ((298.15, 'eta at  '), (None, 'u(T) = 0.01 K'))
    """
    if _SEVERAL.search(text):
        return None, text
    mentions = list(_unit_last(text)) or list(_unit_first(text)) or list(_bare_kelvin(text))
    matches = []
    kelvins = []
    for match, written in mentions:
        if T := _kelvin(written):
            matches.append(match)
            kelvins.append(T)
    if len({round(T, 1) for T in kelvins}) != 1:
        return None, text
    for match in reversed(matches):
        text = _cut_out(match, text)
    return kelvins[0], text


def _unit_last(text: str) -> Iterator[tuple[re.Match[str], str]]:
    for match in _UNIT_LAST.finditer(text):
        lead_in = text[: match.start()][-40:]
        if not _TOLERANCE.search(lead_in):
            yield match, match[1] + match[2]


def _unit_first(text: str) -> Iterator[tuple[re.Match[str], str]]:
    for match in _UNIT_FIRST.finditer(text):
        yield match, match[2] + match[1]


def _bare_kelvin(text: str) -> Iterator[tuple[re.Match[str], str]]:
    for match in _BARE.finditer(text):
        if _value(match[1]) >= CELSIUS_BELOW:
            yield match, match[1]


def _kelvin(written: str) -> float | None:
    if re.match(r"0[.,]0*[1-9]", written):
        return None  # 0.01 °C is a tolerance
    try:
        return parse_temperature(written)
    except InputError:
        return None


def _cut_out(temperature: re.Match[str], text: str) -> str:
    """The "T =" before it goes too. Its brackets stay, as their partners may lie outside it."""
    before = re.sub(rf"{_NAMED} ?[=:]? ?$", "", text[: temperature.start()], flags=re.I)
    opening = "(" * temperature[0].count("(")
    closing = ")" * temperature[0].count(")")
    after = text[temperature.end() :]
    return f"{before}{opening} {closing}{after}"


def _take_pressure(text: str) -> tuple[float | None, str]:
    """The one pressure that plain text states, in MPa, and the text without it."""
    found = _PRESSURE.findall(text)
    found += [(number, symbol) for symbol, number in _PRESSURE_UNIT_FIRST.findall(text)]
    if len(found) != 1:
        return None, text
    number, symbol = found[0]
    unit = parse_unit(symbol)
    if unit is None:
        return None, text
    text = _PRESSURE.sub(" ", text)
    text = _PRESSURE_UNIT_FIRST.sub(" ", text)
    return _value(number) * unit.factor + unit.offset, text
