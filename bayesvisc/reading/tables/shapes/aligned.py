"""Tables with only spaces between their columns: lined up in an editor, or pasted from a PDF."""

import re
from collections import Counter
from dataclasses import replace

from bayesvisc.reading.headers.columns import parse_header
from bayesvisc.reading.headers.phrases import phrases
from bayesvisc.reading.headers.stacking import is_condition
from bayesvisc.reading.text.grid import Line
from bayesvisc.reading.text.numerals import is_missing, is_number
from bayesvisc.reading.text.words import Word, set_apart, words

Span = tuple[int, int]  # where a column starts and ends, in characters


def align(lines: list[Line]) -> list[Line]:
    """Put each line's words into the columns of the full rows."""
    rows = [line for line in lines if _is_row(line)]
    if not rows:
        return lines
    texts = [line for line in lines if not line.numbers]
    spans = _column_spans(rows, texts)
    return [_aligned(line, spans) for line in lines]


def _is_row(line: Line) -> bool:
    if line.comment or not line.numbers:
        return False
    values = line.numbers + sum(map(is_missing, line.cells))
    others = len(line.cells) - values
    mostly_values = values >= others if line.numbers > 1 else values > others
    return values > 1 and mostly_values


def _column_spans(rows: list[Line], texts: list[Line]) -> list[Span]:
    width = _full_width(rows, texts)
    full_rows = [words(row.raw) for row in rows if len(row.cells) == width]
    spans = [_extent(column) for column in zip(*full_rows, strict=True)]
    for line in texts:  # where every row has a gap, only the header shows the columns
        headers = set_apart(line.raw)
        if len(headers) > len(spans) and _count_named(headers) > 2:
            spans = [(header.start, header.end) for header in headers]
    return spans


def _full_width(rows: list[Line], texts: list[Line]) -> int:
    """The commonest number of cells, or a greater one that a header or several rows bear out."""
    counts = Counter(len(row.cells) for row in rows)
    commonest = counts.most_common(1)[0][0]
    header_widths = {len(phrases(line.raw)) for line in texts}
    credible = {commonest} | (counts.keys() & header_widths)
    if counts[commonest + 1] > 1:
        credible.add(commonest + 1)
    return max(credible)


def _extent(column: tuple[Word, ...]) -> Span:
    return min(word.start for word in column), max(word.end for word in column)


def _count_named(headers: list[Word]) -> int:
    return sum(bool(parse_header(header.text).role) for header in headers)


def _aligned(line: Line, spans: list[Span]) -> Line:
    if _is_row(line):
        return _place(line, words(line.raw), spans)
    if _is_sentence(line):
        return replace(line, cells=[line.raw.strip()])
    return _place(line, _headers(line.raw, len(spans)), spans)


def _is_sentence(line: Line) -> bool:
    """Running text with a number in it, such as a title."""
    if not line.numbers or len(set_apart(line.raw)) != 1:
        return False
    texts = [phrase.text for phrase in phrases(line.raw)]
    if len(texts) < 2 or is_number(texts[0]):
        return False
    roles = {parse_header(text).role for text in texts}
    return not roles & {"fraction", "T"} and not is_condition(texts[0])


def _headers(row: str, width: int) -> list[Word]:
    """The first way of cutting the line that gives a header for each column, or the likeliest."""
    stretches = set_apart(row)
    joined = phrases(row)
    units = [] if _count_named(joined) else words(row)  # a line that names nothing may give units
    for headers in (stretches, joined, units):
        if len(headers) == width:
            return headers
    return stretches if len(stretches) > 1 else joined


def _place(line: Line, found: list[Word], spans: list[Span]) -> Line:
    texts = [word.text for word in found]
    if len(found) == len(spans):
        return replace(line, cells=list(texts))
    places = _places(found, spans, may_span=not _is_row(line))
    lined_up = re.search(r"^\s|\S\s\s+\S", line.raw)
    if not lined_up or len(set(places)) != len(found):
        return replace(line, cells=list(texts), ragged=True)
    by_place = dict(zip(places, texts, strict=True))
    return replace(line, cells=[by_place.get(place, "") for place in range(len(spans))])


def _places(found: list[Word], spans: list[Span], may_span: bool) -> list[int]:
    """The column of each word that has one. A header that spans several goes in the first."""
    places = []
    for word in found:
        overlaps = [word.start < end and word.end > start for start, end in spans]
        if sum(overlaps) == 1 or (may_span and any(overlaps)):
            places.append(overlaps.index(True))
    return places
