"""CSV, TSV and their relatives: finding the delimiter, splitting the cells, and writing them."""

import csv
import io
import itertools
import re

from awesome_marl._errors import InputError
from awesome_marl.games._formats import _bulk
from awesome_marl.games._formats._cells import Lines, is_numeric, is_spaced_pair
from awesome_marl.games._formats._joint_rows import actions_in
from awesome_marl.games._formats._options import Misfit, Notes, ReadOptions
from awesome_marl.games._formats._surroundings import COMMENT
from awesome_marl.games._formats._table import PERCENT, SAMPLE_SIZE, read_table
from awesome_marl.games._formats._text import made_alike
from awesome_marl.games._payoffs import MAX_PAYOFFS, MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

_MARKS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
# Tabs are seldom anything but delimiters, and spaces often are.
_PRIORITY = {"tab": 1.4, "space": 0.7}
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 50_000
# A row as Python prints it: `('C', 'D', 5)` or `[1 2 3]`, but not the pair `(3, 3)`.
_TUPLE = re.compile(r"""^ *[(\[]+(?:['"].*|(?:[^][(),;\s]++,? +){2}[^][()\n]*[)\]],?)$""", re.M)
_ENCLOSED = re.compile(r'"[^"]*+"|\([^()\n]*+\)')


def read_delimited(text: str, options: ReadOptions, notes: Notes) -> StageGame:
    text, delimiter = made_alike(text), options.delimiter
    if _TUPLE.search(text, endpos=_SAMPLE_CHARACTERS):
        text = _TUPLE.sub(lambda row: re.sub(r"[][()']", "", row[0].replace("):", ",")), text)
    if declared := re.match(r'"?sep=(.)"?[^\S\n]*\n', text):  # Excel's hint.
        delimiter = delimiter or {mark: name for name, mark in _MARKS.items()}.get(declared[1])
        text = text[declared.end() - 1 :]
    delimiter = delimiter or _find_delimiter(text)
    mark = _MARKS[delimiter]
    if text.count(mark) > 4 * MAX_PAYOFFS or _fewest_payoffs(text, delimiter) > MAX_PAYOFFS:
        raise InputError(f"the table has more payoffs than the limit of {MAX_PAYOFFS:,}")

    def read(text: str, options: ReadOptions, notes: Notes) -> StageGame:
        return read_table(_split(text, delimiter), delimiter, options, notes)

    is_large = len(text) >= _bulk.LEAST_CHARACTERS
    game = is_large and _bulk.read_in_bulk(text, mark, options, notes, read)
    game = game or read(text, options, notes)
    notes.how += f", with a {delimiter} between cells"
    return game


def _fewest_payoffs(text: str, delimiter: str) -> int:
    """A low estimate from the last line, so that a table past the limit is refused unparsed."""
    lines = list(filter(re.compile("[0-9]").search, text.split("\n")))
    cells = [cell.strip() for _, row in _split("".join(lines[-1:]), delimiter) for cell in row]
    numbers = sum(map(is_numeric, cells))
    # Half of a narrow table's numbers may be actions. A wide one is a grid: two payoffs a cell.
    per_line = 2 * (numbers - 1) if numbers > 2 * MAX_PLAYERS + 1 else numbers // 2
    return (len(lines) - 10) * per_line  # Ten lines may be titles and headers.


def _find_delimiter(text: str) -> str:
    """The delimiter under which the opening lines look most like a table of numbers."""
    lines = text.lstrip("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    if sum(map(len, lines)) > _SAMPLE_CHARACTERS:  # The starts of a few wide lines say enough.
        lines = [line[:2000] for line in lines[:20]]
        lines = [line[: line.rfind('",') + 1] if line.count('"') % 2 else line for line in lines]
    sample = re.sub(
        r"±[0-9.]+| / \W?[0-9.]+", "", PERCENT.sub("", SAMPLE_SIZE.sub("", "\n".join(lines)))
    )
    if re.search(r"(?<!\w)[0-9]", uncommented := COMMENT.sub("", sample)):
        sample = uncommented
    outside = _ENCLOSED.sub("0", sample)
    numeric_lines = "\n".join(line for line in outside.split("\n") if re.search("[0-9]", line))
    present = [name for name, mark in _MARKS.items() if mark in numeric_lines]
    fits = {name: _fit(sample, name) * _PRIORITY.get(name, 1) for name in present}
    best = [name for name in present if fits[name] == max(fits.values()) > 0]
    if not best:
        return "comma"
    if best[:2] != ["semicolon", "comma"]:
        return best[0]
    # `3; 3,0; 5` splits either way. The mark with a space after it stands inside the cells.
    spaced = {mark: not re.search(f"{mark}[^ ]", numeric_lines) for mark in ";,"}
    if spaced[";"] != spaced[","]:
        return "comma" if spaced[";"] else "semicolon"
    cause = "line 1: both commas and semicolons could separate the cells"
    raise Misfit(cause, "delimiter=comma", "delimiter=semicolon")


def _fit(sample: str, delimiter: str) -> float:
    """How much of the lines and cells with digits becomes payoffs; 0 if nothing is split."""
    try:
        rows = [[cell.strip() for cell in cells] for _, cells in _split(sample, delimiter)]
    except InputError:
        return 0.0
    rows = [[cell for cell in row if cell] for row in rows if any(map(is_numeric, row))]
    if not any(len(row) > 1 for row in rows):
        return 0.0
    # Labels such as "a1" say nothing, but half-split cells such as "3;0" beside "3" do.
    cells = [cell for row in rows for cell in row if re.search(r"(?<!\w)[0-9]", cell)]
    pairs = sum(";" in cell for cell in cells)
    sound = sum(is_numeric(cell) and cell.count(";") < 2 for cell in cells)
    sound -= min(pairs, len(cells) - pairs)
    # Split at commas, `3,3 0,5` has a pair in the middle, but not at its end.
    sound -= sum(sum(map(is_spaced_pair, row)) for row in rows if not is_spaced_pair(row[-1]))
    all_lines = sum(bool(re.search(r"(?<!\w)[0-9]", line)) for line in sample.split("\n"))
    return max(sound, 0.5) / max(len(cells), 1) * len(rows) / max(all_lines, 1)


def _split(text: str, delimiter: str) -> Lines:
    mark = _MARKS[delimiter]
    if delimiter == "space":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[^\S\n]+", " ", text))
    # A stray quote in a comment would swallow the lines below it.
    text = re.sub(r'(?m)^(#[^"\n]*)"(?=[^"\n]*$)', r"\1", text) if "#" in text else text
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, _rejoin_brackets(cells, mark)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _rejoin_brackets(cells: list[str], mark: str) -> list[str]:
    """Undo the split inside an unquoted `(3, 3)`."""
    joined: list[str] = []
    for cell in cells:
        last = joined[-1].strip() if joined else ""
        is_open = last[:1] in ("(", "[") and last[-1] not in ")]" and len(last) < 200
        if is_open and (cell.strip()[-1:] in (")", "]") or is_numeric(cell.strip())):
            joined[-1] = f"{last}{mark} {cell}"
        else:
            joined.append(cell)
    return joined


def write_csv(game: StageGame) -> str:
    """A player's actions are numbered unless their labels read back as they are, and as text."""
    if game.n_players < 2:
        raise InputError("a one-player game cannot be written as a table; use .json or .nfg")
    names = list(game.action_names)
    for seat, read_back in enumerate(actions_in(names)):
        is_plain = all(re.fullmatch(r"\w(?:[-\w. ]*\w)?", it) for it in read_back)
        if not is_plain or tuple(read_back) != names[seat]:
            names[seat] = tuple(map(str, range(len(names[seat]))))
    stream, seats = io.StringIO(), range(game.n_players)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(f"{role}_{seat}" for role in ("action", "payoff") for seat in seats)
    cells = game.payoffs.reshape(game.n_players, -1).T.tolist()
    for joint, payoffs in zip(itertools.product(*names), cells, strict=True):
        writer.writerow([*joint, *payoffs])
    return stream.getvalue()
