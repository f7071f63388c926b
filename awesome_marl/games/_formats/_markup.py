"""The cells of a table in Markdown or LaTeX."""

import re

from awesome_marl._errors import brief
from awesome_marl.games._formats._cells import Lines, is_label
from awesome_marl.games._formats._options import Misfit, Notes

_RULE = re.compile(r"(?=.*[|+])[\s|:+]*[-=][-=\s|:+]*")
_BOXES = str.maketrans("│┃║─━═┌┬┐├┼┤└┴┘", "|||---+++++++++")
_TABULAR = re.compile(
    r"\\begin\{(tabular[x*]?|array|longtable|[pbBv]?matrix|game)\}(.*?)\\end\{\1\}", re.DOTALL
)
LATEX_COMMENT = re.compile(r"(?<!\\)%.*")
# A sign, a factor or a transpose beside a matrix.
_ARITHMETIC = re.compile(
    r"(?:=[^=\n$]*[^\s=$&]|[-+\d]|\d\}) *\\begin\{.?matrix|matrix\} *(?:[\^'*/+-]|\\cdot|\\times)"
)
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_DECORATION = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|centering|left|right|displaystyle|bf|it|quad)(?![a-zA-Z])"
    rf"|\\(?:cline|cmidrule(?:\(\w*\))?|cellcolor(?:\[\w*\])?|textcolor|color){_GROUP}"
    rf"|\\multirow{_GROUP}(?:{_GROUP}|\*)|\\[()!]|\^\{{?\\?(?:\*|ast|star)\}}?|(?<!\\)\$"
    r"|\\(?:text|math)(?:bf|it|rm|sf|tt)?(?![a-zA-Z])|\\(?:underline|emph|boxed|boldsymbol|bm)"
)


def markup_lines(text: str, notes: Notes) -> Lines | None:
    """None if the text holds no such table. The lines around it are set aside."""
    latex = LATEX_COMMENT.sub(lambda it: " " * len(it[0]), text) if "\\begin{" in text else ""
    if tables := list(_TABULAR.finditer(latex)):
        spans = [[text.count("\n", 0, at) + 1 for at in it.span(2)] for it in tables]
        inside, cells = {*range(spans[0][0], spans[-1][1] + 1)}, [*_latex(tables[0], spans[0][0])]
        if len(tables) == 2 and all(it[1].endswith("matrix") for it in tables):  # One a player.
            if found := _ARITHMETIC.search(re.sub(r"\\(?:left|right).", "", latex)):
                raise Misfit(f"there is arithmetic at {brief(found[0])}; write each matrix out")
            cells = list(_paired(cells, _latex(tables[1], spans[1][0]), spans[1][0]))
            notes.append("read the first matrix as the row player's, and the second as the other's")
        else:
            _require_one([first for first, _ in spans])
    elif "|" in (text := text if text.isascii() else text.translate(_BOXES)):
        lines = dict(enumerate(map(str.strip, text.split("\n")), 1))
        rules = {at for at, line in lines.items() if _RULE.fullmatch(line)}
        rows = [at for at, line in lines.items() if "|" in line and at not in rules]
        if not (rules or all(lines[at][0] == lines[at][-1] == "|" for at in rows)):
            return None
        inside, cells = {*rows, *rules}, [(at, _markdown_cells(lines[at])) for at in rows]
        _require_one([at for at in rows if at + 1 in rules and at - 1 not in inside])
    else:
        return None
    for at, line in enumerate(text.split("\n"), 1):
        if at not in inside and line.strip():
            notes.set_aside(at, line.strip())
    return cells


def _paired(first: Lines, second: Lines, start: int) -> Lines:
    """One table of pairs, from two of single numbers that have the same size and labels."""
    forms = [[[is_label(it) and it for it in row] for _, row in one] for one in (first, second)]
    if forms[0] != forms[1] or any("," in it for _, row in (*first, *second) for it in row):
        raise Misfit(f"line {start}: the two matrices must hold single numbers, in the same places")
    for (line, ours), (_, theirs) in zip(first, second, strict=True):
        yield line, [a if is_label(a) else f"{a}; {b}" for a, b in zip(ours, theirs, strict=True)]


def _require_one(starts: list[int]) -> None:
    if len(starts) > 1:
        raise Misfit(f"line {starts[1]}: a second table starts; keep one table in the file")


def _markdown_cells(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
    plain = (re.sub(r"\*\*|__|`|</?[biu]>", "", cell).replace("\\|", "|") for cell in cells)
    return [_plain_latex(cell) if cell.count("$") > 1 else cell for cell in plain]


def _latex(table: re.Match[str], line: int) -> Lines:
    arguments = r"" if table[1].endswith("matrix") else rf"(?:[ \t]*(?:{_GROUP}|\[[^\]]*\]))*"
    body, lines = re.sub(rf"\A{arguments}", "", table[2]), []
    for row in re.split(r"\\\\(?:\[[^\]]*[a-z]\])?", body):
        cells: list[str] = []
        for cell in re.split(r"(?<!\\)&", row):
            spanning = re.search(rf"\\multicolumn\{{([0-9]{{1,3}})\}}{_GROUP}", cell)
            cells.append(_plain_latex(cell.replace(spanning[0], "") if spanning else cell))
            cells += [""] * (int(spanning[1]) - 1 if spanning else 0)
        lines.append((line + row.rstrip().count("\n"), cells))
        line += row.count("\n")
    return [(line, cells) for line, cells in lines if any(cells)]


def _plain_latex(cell: str) -> str:
    cell = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", _DECORATION.sub("", cell))
    cell = re.sub(r"\\[,;: ]|~", " ", re.sub(r"(?<!\\)[{}]", "", cell))
    return re.sub(r"\\([%&_#$])", r"\1", cell).replace("--", "-").strip()
