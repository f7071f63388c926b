"""Asking every recogniser, and reading the table if their answers leave one way to."""

from collections.abc import Callable
from operator import attrgetter

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import filled, is_label
from awesome_marl.games._formats._options import Misfit, Notes, how_to_pass
from awesome_marl.games._formats.layouts import _cross, _doubled, _grid, _rows, _two_matrices
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._formats.layouts._headings import NO_ACTION, names_a_summary
from awesome_marl.games._stage_game import StageGame

_LAYOUTS: dict[str, tuple[str, Callable[[Table], Fit | None]]] = {
    "cross": ("a cross table with an empty diagonal", _cross.cross_table),
    "two_matrices": ("a matrix for each player", _two_matrices.two_matrices),
    "rows": ("one row for each joint action", _rows.joint_rows),
    "split_pairs": ("a grid with each pair over two cells", _doubled.split_pairs),
    "side_by_side": ("one matrix beside another", _doubled.side_by_side),
    "numbered_columns": ("a grid under column numbers", _grid.numbered_columns),
    "grid": ("a grid", _grid.grid),
    "labelled_grid": ("a grid whose first row and column are labels", _grid.grid),
}
_PARTICULAR = list(_LAYOUTS)[:-2]


def read_layout(table: Table, notes: Notes) -> StageGame:
    if skipped := table.chosen_columns("skip_columns"):
        table = table.with_columns([at for at in range(table.width) if at not in skipped])
    if (layout := table.options.layout) not in (None, *_LAYOUTS):
        raise InputError(f"the layout {layout} is for arrays, and this is a table")
    try:
        name, fit = _best_fit(table, layout)
    except InputError:
        if layout in (None, "rows"):
            _refuse_totals(table)
        raise
    if not layout and name in ("split_pairs", "side_by_side"):
        _refuse_totals(table)
    elif table.upper_header and name not in ("split_pairs", "side_by_side"):
        notes.set_aside(table.upper_header[0].line, " ".join(filled(table.upper_header)))
    notes.absorb(table.notes)
    notes.absorb(fit.notes)
    return fit.game


def _best_fit(table: Table, layout: str | None) -> tuple[str, Fit]:
    fits, misfits = _ask(table, [layout] if layout else _PARTICULAR)
    is_sure = any(fit.claim > Claim.LIKELY for fit in fits.values())
    if misfits and not is_sure:
        plain_causes = [it for it in misfits if not getattr(it, "is_vague", False)]
        raise plain_causes[0] if plain_causes else max(misfits, key=attrgetter("line"))
    if layout and not fits:
        raise InputError(f"the table is not laid out as {_LAYOUTS[layout][0]}")
    if not (layout or is_sure):
        plain, misfits = _ask(table, ["grid"])
        if misfits and all(fit.claim == Claim.POSSIBLE for fit in fits.values()):
            raise misfits[0]
        fits |= plain
    strongest = max(fit.claim for fit in fits.values())
    name, *rivals = (name for name, fit in fits.items() if fit.claim == strongest)
    if rivals:
        doubt = "some of its numbers could be actions or payoffs, so add a header"
        hints = (f"layout={it}" for it in (name, *rivals))
        raise Misfit("it fits several layouts" if is_sure else doubt, *hints)
    best = fits[name]
    others = [it for it, fit in fits.items() if fit.game.payoffs.shape != best.game.payoffs.shape]
    if others and not is_sure:
        listed = (f"{_LAYOUTS[it][0]}, with {how_to_pass('layout', it)}" for it in others)
        best.notes.append(f"read as {best.notes.how}, but it also fits {' and '.join(listed)}")
    return name, best


def _ask(table: Table, names: list[str]) -> tuple[dict[str, Fit], list[InputError]]:
    fits, misfits = {}, []
    for name in names:
        notes = Notes()
        notes.how, recognise = _LAYOUTS[name]
        own = table._replace(notes=notes)
        try:
            if fit := recognise(own if name == "rows" else _payoffs_only(own)):
                fits[name] = fit
        except InputError as error:
            misfits.append(error)
    return fits, misfits


def _payoffs_only(table: Table) -> Table:
    """The chosen columns of a grid, after its labels."""
    if not (chosen := table.chosen_columns("payoff_columns")):
        return table
    has_labels = is_label(table.body[0][0].text) or (table.header and not table.header[0].text)
    return table.with_columns([0, *chosen] if has_labels and 0 not in chosen else chosen)


def _refuse_totals(table: Table) -> None:
    for at, cell in enumerate(table.body[-1][:2]):
        if names_a_summary(cell.text) and table.column(at).count(cell.text) == 1:
            raise cell.error(NO_ACTION, "layout=grid") from None
