"""Finding a table among its comments, rules, titles, counts, units and captions."""

import itertools
import re
from collections.abc import Iterator

from awesome_marl.games._formats._cells import Lines, Row, filled, has_number, is_label, is_numeric
from awesome_marl.games._formats._markup import LATEX_COMMENT
from awesome_marl.games._formats._options import Misfit, Notes, ReadOptions, how_to_pass
from awesome_marl.games._formats.layouts._fit import Table

COMMENT = re.compile(r"^ *(?:#(?![0-9]|N/A|[A-Z/0]+[!?])|//).*", re.MULTILINE)
_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+:|* ]+")
_UNIT = re.compile(r"[(\[].*[)\]]|units?|-?", re.IGNORECASE)
_SAMPLE_ROWS = 50
# A block quote's marks, and comments in words, which may have passed for a header.
_WRAPPING = re.compile(r"^ *(?:> ?)+(?=.*\||$)|^# [^\d\n]*$", re.MULTILINE)
_LATEX_ROWS = re.compile(r"(?s)\A(?!.*\\begin)((?:[^&\n]*\n)*+)(?=.*\\\\)(.*&[^\n]*)")
_SIZE_LINE = re.compile(r"(?:[^\d\n]*\n)*+ *([1-9]\d{0,6}(?:[ \t,;x\xd7]+[1-9]\d{0,6})?)[ \t,;]*\n")


def unwrappings(text: str) -> Iterator[tuple[str, tuple[int, ...], str]]:
    """The text, and others to try if it is refused, each with any size it must have, and notice."""
    yield text, (), ""
    if _LATEX_ROWS.match(bare := _WRAPPING.sub("", text)):
        bare = _LATEX_ROWS.sub(r"\1\\begin{matrix}\2\\end{matrix}", LATEX_COMMENT.sub("", bare))
    if bare != text:
        yield bare, (), ""
    found = _SIZE_LINE.match(bare)
    if found and min(size := tuple(map(int, re.findall("[0-9]+", found[1])))) > 1:
        rest, notice = bare[found.end(1) :], f"read {found[1]!r} as the size"
        yield bare[: found.start(1)] + rest, size, notice
        widths = [len(line.split()) for line in rest.strip().split("\n")]
        if size[1:] and widths == [size[0] * size[1]] * 2:
            rows = re.sub(rf"((?:\S+\s+){{{size[1]}}})", r"\1\n", rest.strip())
            notice += ", and each other line as one player's matrix"
            notice += f"; for pairs, pass {how_to_pass('layout', 'split_pairs')}" * (size[0] == 2)
            yield f"{found[0]}\n" + rows.replace(" \n", "\n"), size, notice


def without_comments(lines: Lines, delimiter: str, notes: Notes) -> Lines:
    """Rules go too. A line such as `# 1,3,5` or `#,left,right` stays if it fits the table."""
    lines = [(line, texts) for line, texts in lines if any(texts)]
    data = (it for _, it in reversed(lines) if not COMMENT.match(it[0]))
    last = next((texts for texts in data if any(map(is_numeric, texts))), None)

    def is_comment(first: str, *rest: str) -> bool:
        if last is None:
            return first.startswith("# ") and not any(map(is_numeric, rest))
        has_labels = is_label(last[0]) and any(map(is_numeric, last[1:2]))
        if delimiter == "space" and first == "#":
            are_labels = (has_labels and all(map(is_label, rest))) or rest[:2] == ("0", "1")
            return len(rest) != len(last) - 1 or not are_labels
        is_label_like = re.fullmatch(r"#\S*" + "|# [0-9]+" * has_labels, first.strip())
        return not (is_label_like and rest and 1 <= len(last) - len(rest) <= 2)

    for line, texts in lines:
        if _RULE.fullmatch(" ".join(texts)) or (COMMENT.match(texts[0]) and is_comment(*texts)):
            notes.set_aside(line, " ".join(texts).strip())
        else:
            yield line, texts


def find_table(rows: list[Row], delimiter: str, options: ReadOptions) -> Table:
    start, end = _extent(rows)
    above, notes = rows[:start], Notes()
    # A title may be wider than the table.
    used = [at for at in range(len(rows[0])) if any(row[at].text for row in rows[start:end])]
    headings = above[:-1] if len(above) > 1 and _are_units(above[-1], above[-2]) else above
    if options.layout is None:
        _refuse_lost_rows(headings, used)
    header = headings[-1] if headings and _is_header(headings[-1], used, delimiter) else None
    # Two lines of labels: the actions over each pair of cells, and then the players.
    has_two = len(headings) > 1 and len(used) > 3 and not headings[-1][used[0]].text
    upper = headings[-2] if has_two else None
    for at, row in enumerate(above + rows[end:]):
        if row is not header and row is not upper:
            notes.set_aside(row[0].line, " ".join(filled(row)), could_be_data=at == start)
    counts = [int(it) for row in above if re.fullmatch("[0-9]{1,9}", it := " ".join(filled(row)))]
    table = Table(rows[start:end], header, upper, delimiter, options, notes, tuple(counts))
    return table.with_columns(used)


def _extent(rows: list[Row]) -> tuple[int, int]:
    """Where the rows of payoffs start and end."""
    if not (numeric := [at for at, row in enumerate(rows) if has_number(row)]):
        start = f"line {rows[0][0].line} and below: " if rows else ""
        raise Misfit(f"{start}no cell is a number or a pair, and this is in no known game format")
    sample = [rows[at] for at in reversed(numeric[:_SAMPLE_ROWS])]
    typical = max(sample, key=lambda row: sum(is_numeric(cell.text) for cell in row))
    data = [at for at in numeric if not _is_prose(rows[at], typical)]
    sizes = (sum(len(filled(rows[at])) > 1 for at in data), sum(map(is_numeric, filled(typical))))
    for first, second in itertools.pairwise(data):
        texts, is_parted = filled(rows[first]), second > first + 1
        is_count = len(texts) == 1 < sizes[1] and (is_parted or texts[0] in map(str, sizes))
        is_titled = len(texts) == 2 and rows[first][0].text and is_label(texts[0])
        # A line such as `Price war,2024` is a title too, if a header follows it.
        if not (is_count or (is_titled and is_parted and filled(rows[second - 1])[1:])):
            break
        data = data[1:]
    end = data[-1] + 1
    has_caption = end < len(rows) and _is_caption(rows[end], rows[end - 1])
    return data[0], end if has_caption else len(rows)


def _is_caption(row: Row, last: Row) -> bool:
    """Otherwise it is a row without payoffs, and reading it will name its fault."""
    text, stands_apart = " ".join(filled(row)), row[0].line > last[0].line + 1
    if len(filled(row)) == len(filled(last)):
        return stands_apart and not re.search("[0-9]", text)
    return stands_apart or not row[0].text or len(text.split()) > 2


def _is_prose(row: Row, typical: Row) -> bool:
    """It starts with a word, and has words where the table has numbers."""
    if len(filled(row)) == len(filled(typical)) or not (row[0].text and is_label(row[0].text)):
        return False
    cells = [cell for cell, usual in zip(row, typical, strict=True) if is_numeric(usual.text)]
    return sum(map(is_label, filled(cells))) >= sum(map(is_numeric, filled(row)))


def _are_units(row: Row, header: Row) -> bool:
    """Such as `,EUR,EUR` or `(name),(ms)`, under a full header."""
    if len(set(filled(header[1:]))) < max(len(header) - 1, 2) or not _UNIT.fullmatch(row[0].text):
        return False
    return len(set(filled(row))) == 1 < len(filled(row)) or all(map(_UNIT.fullmatch, filled(row)))


def _is_header(row: Row, used: list[int], delimiter: str) -> bool:
    if has_number(row) or not (filled(row)[1:] or (len(used) <= 2 and not row[0].text)):
        return False
    strays = [cell for at, cell in enumerate(row) if cell.text and at > used[0] and at not in used]
    if strays and delimiter != "space":
        raise strays[0].error("heads a column without payoffs")
    return not strays


def _refuse_lost_rows(above: list[Row], used: list[int]) -> None:
    """A first row of payoffs with no readable cell must not pass for a header or a title."""
    seen_header = seen_labels = False
    for row in above:
        corner, *rest = (row[at] for at in used)
        garbled = all(cell.text and not is_label(cell.text) for cell in rest)
        if corner.text and rest and (seen_header or garbled or (seen_labels and not filled(rest))):
            cause = "this row holds no readable payoffs; delete it if it gives units or notes"
            raise Misfit(f"{rest[0].place}: {cause}", "layout=grid")
        seen_labels |= not corner.text and len(filled(rest)) > 1
        seen_header |= len(rest) > 1 and len(filled(rest)) == len(rest) >= len(filled(row)) - 1
