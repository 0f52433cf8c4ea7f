"""Bytes become text, in the encoding that they mark or that suits them."""

import codecs
import re

from bayesvisc.errors import InputError
from bayesvisc.reading.account import Account

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
FOREIGN = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89HDF": "a stored result or other HDF5 file",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1253", "gb18030", "cp932", "cp949", "cp1251")
_SYMBOLS = re.compile(r"°C|°F|℃|m[²³]|Pa·s|\d ?± ?\d|(?<![^\W\d])[µηνρ](?= ?[(\[/,;\t]|Pa)")


def decode(content: bytes, encoding: str | None, account: Account) -> str:
    _refuse_foreign(content)
    encoding = encoding or _marked(content)
    if not encoding:
        text = content.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        if stray and _count_beyond_ascii(text) > 4 * stray:
            account.assume(
                f"The file is UTF-8 but for {stray} stray bytes, which are read as '\ufffd'."
            )
            return text
        encoding = "utf-8" if _is_utf8(content) else _guess(content, account)
    try:
        text = content.decode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"The file cannot be read as {encoding!r} ({error}). Give the right encoding=."
        ) from None
    account.understood["encoding"] = encoding
    return text


def _refuse_foreign(content: bytes) -> None:
    for start, kind in FOREIGN.items():
        if content.startswith(start):
            raise InputError(
                f"This is {kind}, not a table that can be read. Save the table as CSV or xlsx."
            )


def _marked(content: bytes) -> str | None:
    """The encoding shown by a byte order mark, the zeros of UTF-16 or an XML declaration."""
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", start)
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode()


def _count_beyond_ascii(text: str) -> int:
    return len(re.findall(r"[^\x00-\x7f]", text))


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _guess(content: bytes, account: Account) -> str:
    """A table has too few letters for statistics alone, so the symbols of this field come first."""
    scores = _symbols_by_code_page(content)
    best = max(scores, key=scores.__getitem__)
    another_script = re.search(rb"[\xc0-\xff]{5}", content)
    if another_script and scores[best] == scores.get("cp1252", 0):
        best = _by_statistics(content) or best
    account.assume(
        f"The file is not UTF-8, and is read as {best}. If its names look wrong, give encoding=."
    )
    return best


def _symbols_by_code_page(content: bytes) -> dict[str, int]:
    scores = {}
    for encoding in CODE_PAGES:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        scores[encoding] = len(_SYMBOLS.findall(text))
    return scores


def _by_statistics(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    match = from_bytes(content).best()
    return match.encoding if match else None
