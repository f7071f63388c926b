"""The report's markup. All text is escaped here."""

from html import escape

from awesome_marl.arena.tournament._tables import TextRows

HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tournament report</title>
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { margin: 2.5rem 0 .3rem; border-bottom: 1px solid #ddd; }
p { color: #444; }
img { width: 100%; margin-top: .8rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5rem 0; }
th, td { padding: .15rem .6rem; text-align: right; vertical-align: top; }
th, .numbers td + td, .payoffs td { overflow-wrap: normal; }
th:first-child, td:first-child, .words th, .words td, caption { text-align: left; }
th { border-bottom: 1px solid #999; vertical-align: bottom; }
.payoffs td, caption { white-space: nowrap; }
.matrix td + td { white-space: nowrap; }
.matrix td:first-child { min-width: 11rem; }
.matrix th { overflow-wrap: anywhere; }
tbody tr:nth-child(even) { background: #f5f5f5; }
summary { cursor: pointer; }
details details { margin-left: 1rem; }
.alert { border-left: 4px solid #D55E00; padding: .4rem .8rem; background: #fdf1e8; }
@media (max-width: 40rem) {
  .cards thead { display: none; }
  .cards, .cards tbody, .cards tr, .cards td:first-child { display: block; }
  .cards tr { padding: .3rem 0; }
  .cards td:first-child { font-weight: 600; }
  .cards td + td { display: inline-block; text-align: left; font-size: 13px; }
  .cards.matrix td + td { white-space: normal; }
  .cards td + td::before { content: attr(data-name) ": "; color: #666; }
}
</style>
<h1>Tournament report</h1>
"""


def section(title: str, words: str, *parts: str) -> list[str]:
    return [heading(title), text(words), *parts]


def heading(words: str) -> str:
    return f"<h2>{escape(words)}</h2>"


def text(words: str, kind: str = "note") -> str:
    return f'<p class="{kind}">{escape(words)}</p>'


def folded(title: str, *parts: str) -> str:
    return f"<details><summary>{escape(title)}</summary>\n{''.join(parts)}</details>"


def scrolling(part: str) -> str:
    return f'<div class="scroll">{part}</div>'


def table(rows: TextRows, kind: str = "numbers") -> str:
    """On a phone, each row of a wide table becomes a card that names its cells."""
    header, is_wide = [escape(name) for name in rows[0]], len(rows[0]) > 2

    def line(cells: list[str]) -> str:
        names = (f' data-name="{name}"' if is_wide else "" for name in header)
        pairs = zip(names, cells, strict=True)
        return "<tr>" + "".join(f"<td{name}>{escape(cell)}</td>" for name, cell in pairs) + "</tr>"

    head, body = "".join(f"<th>{name}</th>" for name in header), "\n".join(map(line, rows[1:]))
    return scrolling(
        f'<table class="{kind}{" cards" * is_wide}"><thead><tr>{head}</tr></thead>\n'
        f"<tbody>{body}</tbody></table>"
    )
