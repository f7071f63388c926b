"""Tables for a paper, which pdfLaTeX fits on an article's page. They need the booktabs package."""

import re
import unicodedata

from awesome_marl._errors import printable
from awesome_marl.arena.tournament._tables import TextRows

_ESCAPES = (
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"[": "{[}", "*": "{*}", "\\": r"\textbackslash{}", "|": r"\textbar{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
_KEPT = "ßæÆøØœŒłŁ§°–—‘’“”…"  # noqa: RUF001
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_SYMBOLS = (
    {chr(0x3B1 + at): name for at, name in enumerate(_GREEK.split()) if name != "-"}
    | dict(zip("ΓΔΘΛΞΠ", ["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi"], strict=True))
    | dict(zip("ΣΦΨΩϵµ", ["Sigma", "Phi", "Psi", "Omega", "epsilon", "mu"], strict=True))
    | dict(zip("≤≥≈±×→∞", ["le", "ge", "approx", "pm", "times", "to", "infty"], strict=True))  # noqa: RUF001
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327", "`'^~\"rHvc", strict=True)
)

# Widths are in digits.
_PAGE, _GUTTER = 68, 2.4
_NARROWEST_LABEL, _NARROWEST_TEXT, _LONGEST_RUN = 20, 12, 5
_NUMBERS = re.compile(r"[-+\d.,%]+( (to|±) [-+\d.]+)?")
_LIGATURES = re.compile(r"-(?=-)|[!?`](?=`)|'(?=')")
"""The first of two characters that TeX would join into another."""


def latex(rows: TextRows) -> str:
    """Long text wraps. Columns that still do not fit go on in another table below."""
    columns = [list(map(printable, column)) for column in zip(*rows, strict=True)]
    first = min(max(map(_width, columns[0])), _NARROWEST_LABEL)
    groups: list[list[list[str]]] = [[]]
    for column in columns[1:]:
        needed = sum(_least_width(it) + _GUTTER for it in [*groups[-1], column])
        if groups[-1] and first + _GUTTER + needed > _PAGE:
            groups.append([])
        groups[-1].append(column)
    tables = (_table([columns[0], *it], [first, *map(_least_width, it)]) for it in groups)
    return "\n\\medskip\\noindent\n".join(tables)


def _table(columns: list[list[str]], least: list[float]) -> str:
    wanted = [max(map(_width, column)) - it for column, it in zip(columns, least, strict=True)]
    share = min((_PAGE - sum(least) - _GUTTER * len(least)) / (sum(wanted) or 1), 1)
    widths = [it + more * share for it, more in zip(least, wanted, strict=True)]
    header, *body = (
        " & ".join(_cell(text, widths[at], at == 0) for at, text in enumerate(row)) + r" \\"
        for row in zip(*columns, strict=True)
    )
    start = rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}"
    lines = [start, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return _LIGATURES.sub(r"\g<0>{}", "\n".join(lines)) + "\n"


def _cell(text: str, width: float, is_left: bool) -> str:
    if _width(text) <= width + 1e-9:
        return "".join(map(_escaped, text))
    pieces, run = [], 0.0
    for char in text:
        run = 0 if char == " " else run + _width(char)
        pieces.append(_escaped(char))
        if char in "_(=/:-" or run >= _LONGEST_RUN:
            pieces.append(r"\allowbreak{}" if char in "_(=/:-" else r"\penalty9000{}")
            run = 0
    side = r"\raggedright" if is_left else r"\raggedleft"
    return rf"\parbox[t]{{{width / 2:.1f}em}}{{{side} {''.join(pieces)}\strut}}"


def _least_width(column: list[str]) -> float:
    numbers = [_width(text) for text in column if _NUMBERS.fullmatch(text)]
    return max([min(max(map(_width, column)), _NARROWEST_TEXT), *numbers])


def _width(text: str) -> float:
    """A little more than it takes in Computer Modern."""
    return sum(map(_char_width, text))


def _char_width(char: str) -> float:
    if _escaped(char).startswith("U+"):
        return 10
    if char in "mwMW%@&#+=<>" or char.isupper() or not char.isascii():
        return 2.1 if char in "MW—…" else 1.7
    return 1 if char.isdigit() else 0.8 if char in " .,-_()fijlrst" else 1.12


def _escaped(char: str) -> str:
    """A character that pdfLaTeX lacks is shown by its code point."""
    if char.isascii() or char in _KEPT:
        return _ESCAPES.get(char, char)
    if char in _SYMBOLS:
        return f"$\\{_SYMBOLS[char]}$"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"U+{ord(char):04X}"
