"""One spelling for the many ways that typesetters, spreadsheets and keyboards write one thing."""

import html
import re
import unicodedata

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒―", "-")
    | dict.fromkeys("º˚◦", "°")
    | dict.fromkeys("⋅∙•", "·")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff\u00ad", "")
    | {"∆": "Δ", "ƞ": "η", "ŋ": "η", "’": "'", "∕": "/", "⁄": "/"}
)
_LATEX = {"eta": "η", "mu": "μ", "nu": "ν", "rho": "ρ", "phi": "φ", "varphi": "φ"}
_LATEX |= {"Delta": "Δ", "delta": "δ", "cdot": "·", "times": "×", "pm": "±", "circ": "°"}
_LATEX |= {"ln": "ln ", "log": "log "}
_LATEX |= dict.fromkeys(("mathrm", "text", "rm", "textbf", "mathit", "si"), "")
_LATEX |= dict.fromkeys(("hline", "toprule", "midrule"), "")
_RAISED_LETTERS = re.compile("[\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c\u1da0ª]+")
_MARKUP = re.compile(r"</?(?:sub|sup|i|b|em)>|\\[,;]?|[${}]")


def plain(text: str) -> str:
    """Superscripts become ^n and markup goes, so that 10⁶ never reads as 106.

    >>> plain("10⁶ ν/(m²·s⁻¹)"), plain("x₁"), plain("T / ℃")
    ('10^6 ν/(m^2·s^-1)', 'x1', 'T / °C')
    """
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda match: "^" + match[0].translate(_RAISED), text)
        text = _RAISED_LETTERS.sub(r"^\g<0>", text)
        text = text.translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", text)
        text = text.translate(_LOOKALIKES)  # normalising makes more of them
    if re.search(r"[\\<${]", text):
        text = re.sub(r"\\([A-Za-z]+)", lambda match: _LATEX.get(match[1], match[1]), text)
        text = text.replace("<sup>", "^")
        text = _MARKUP.sub("", text)
        text = text.replace("^°", "°")
    return " ".join(text.split())


def unescaped(text: str) -> str:
    """With HTML's entities for symbols, but not those for ASCII, which may be separators.

    >>> unescaped("Pa&#8226;s &amp; &eta;")
    'Pa•s &amp; η'
    """

    def symbol(match: re.Match[str]) -> str:
        character = html.unescape(match[0])
        return character if len(character) == 1 and not character.isascii() else match[0]

    return re.sub(r"&(?:#[0-9]{2,6}|#x[0-9a-fA-F]{2,5}|[A-Za-z]{2,8}[0-9]?);", symbol, text)
