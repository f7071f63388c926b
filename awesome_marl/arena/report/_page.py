"""The report: one HTML file with everything inside it, and its figures and tables beside it."""

import base64
import math
import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from awesome_marl._errors import InputError
from awesome_marl._files import replacing
from awesome_marl._style import save_figure, style
from awesome_marl._types import Floats
from awesome_marl.arena.match._metrics import SETTLED_GAIN
from awesome_marl.arena.report import _figures, _html, _maps, _planes
from awesome_marl.arena.report._html import folded, heading, scrolling, section, text
from awesome_marl.arena.report._labels import number_name
from awesome_marl.arena.report._latex import latex
from awesome_marl.arena.tournament import _tables
from awesome_marl.arena.tournament._export import write_csv_files
from awesome_marl.arena.tournament._head_to_head import pairings
from awesome_marl.arena.tournament._result import TournamentResult, result_of
from awesome_marl.arena.tournament._standings import LEAST_SEEDS_TO_COMPARE, known_mean
from awesome_marl.arena.tournament._store import open_store
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.arena.tournament._sweeps import sweeps_among
from awesome_marl.arena.tournament._told import YES
from awesome_marl.evolution._moran import alpha_rank
from awesome_marl.evolution._replicator import replicator
from awesome_marl.games._payoffs import describe_size

_MOST_COLUMNS = 24
_MOST_SWEEPS = 8
_LEAST_MOVE = 0.02
_MOST_DRAWN = 40
"""Figures with a row or a panel for each policy show so many of the best."""
_TAKEOVER_COLUMNS = ("Alpha-rank", "Last share")
_TIMES = np.geomspace(1, 1e4, 200)


def report(folder: str | os.PathLike[str], columns: Sequence[str] = ()) -> Path:
    """Redraw a tournament's report, figures, tables and CSV files, and return the report's path.

    Parameters
    ----------
    folder : str or Path
        Where the tournament is stored.
    columns : list of str
        Columns of `results.csv` to draw as heat maps, for each sweep of two options. The normalised
        reward and your own metrics are always drawn.

    Examples
    --------
    >>> _ = am.tournament("chicken", "nash", out="drawn", seeds=1, workers=1, report=False)
    >>> am.report("drawn").name
    'report.html'
    """
    with open_store(Path(folder)) as store:
        summary = Summary(store)
        write_csv_files(store)
    columns = [columns] if isinstance(columns, str) else columns
    return write_report(result_of(Path(folder), summary, 0), columns)


def write_report(result: TournamentResult, columns: Sequence[str] = ()) -> Path:
    page = _Page(result, columns)
    parts = [_html.HEAD, *page.overview()]
    if result.played:
        with style():
            parts += [*page.rankings(), *page.sweeps(), *page.by_game(), *page.learning()]
            parts += [*page.evolution(), *page.paths()]
    parts += [*page.particulars(), "</html>\n"]
    path = result.folder / "report.html"
    with replacing(path) as scratch:
        scratch.write_text("\n".join(parts), encoding="utf-8")
    return path


class _Page:
    def __init__(self, result: TournamentResult, columns: Sequence[str]) -> None:
        self._result, self._summary, self._columns = result, result._summary, columns
        self._labels = [row.policy for row in result.standings[:_MOST_DRAWN]]
        self._order = [self._summary.policies.index(label) for label in self._labels]
        self._rewards = known_mean(self._summary.rewards.values(), axis=0)[self._order]
        """By ranked policy, game and opponent."""

    def overview(self) -> list[str]:
        result, summary = self._result, self._summary
        notes = [
            f"Policies: {len(result.standings)}. Games: {len(summary.games)}. Seeds: "
            f"{summary.seeds}. Rounds a match: {summary.rounds:,}. Matches: {result.played:,} "
            f"played, {result.skipped:,} skipped. Rewards are normalised: 0 is a seat's worst "
            "payoff and 1 its best. Intervals and bands are 95% Student's t intervals over seeds."
        ]
        if summary.field.opponents:
            notes.append(f"The opponents: {', '.join(summary.field.opponents)}.")
        if noise := summary.terms.noise:
            tremble, deviation = number_name(noise.tremble), number_name(noise.reward_noise)
            notes.append(f"Tremble: {tremble}. Reward noise: {deviation}.")
        if chance := summary.terms.end_probability:
            notes.append(f"After each round, a match ends with the chance {number_name(chance)}.")
        if len(result.standings) > _MOST_DRAWN:
            notes.append(f"Figures that show each policy show only the best {_MOST_DRAWN}.")
        alerts = sorted(summary.unmeasured)
        if result.failed:
            alerts.append(f"{result.failed:,} matches failed; the reasons are below.")
        if summary.pending:
            alerts.append(f"Unfinished: {summary.pending:,} matches are still to play.")
        return [*map(text, notes), *(text(alert, "alert") for alert in alerts)]

    def rankings(self) -> list[str]:
        result, labels, told = self._result, self._labels, self._result.told_payoffs
        table = self._table("leaderboard", _tables.leaderboard_table(result.standings, told))
        if not self._summary.field.is_common:
            return section(
                "Rewards",
                "The score is each policy's mean reward in its own matches. The policies met "
                "different opponents, so a higher score does not mean a stronger policy.",
                folded("Every policy", table),
            )
        parts = section(
            "Leaderboard",
            "The score is the mean reward against the field. Where a policy could not play "
            "some matches, it is compared with the others only on the same game and opponent.",
            table,
            self._image("leaderboard", _maps.leaderboard(result.standings[:_MOST_DRAWN], told)),
        )
        if YES in (answers := {told[row.policy] for row in result.standings}) and len(answers) > 1:
            unequal = (
                "These policies do not start equal. Some were told the payoffs, while others had "
                "to learn theirs from rewards, or may have had to."
            )
            parts.insert(1, text(unequal, "alert"))
        if len(labels) > 1 and self._summary.seeds > 1:
            signs = np.full((len(labels), len(labels)), np.nan)
            for first, second in zip(*np.triu_indices(len(labels), 1), strict=True):
                found = result.compare(labels[first], labels[second])
                signs[first, second] = (found.low > 0) - (found.high < 0)
                signs[second, first] = -signs[first, second]
            neighbours = _tables.comparisons_table(list(map(result.compare, labels, labels[1:])))
            parts += section(
                "Does one beat another?",
                "Differences in score, paired by seed. The intervals hold for all "
                f"{math.comb(len(result.standings), 2):,} pairs at once (Bonferroni). "
                f"No winner is named from fewer than {LEAST_SEEDS_TO_COMPARE} seeds.",
                self._image("comparisons", _maps.verdicts(signs, labels)),
                folded("Each against the next", self._table("comparisons", neighbours)),
            )
        return parts + section(
            "Without the easy opponents",
            "The Nash average is how much more a policy earns against the strongest mix of "
            "entrants than that mix earns against it; 0 is the best. Beaten or duplicated "
            "entrants do not change it, but it rewards beating others, not earning much. The "
            "worst case is the lowest mean reward less the seat's maximin value.",
            self._table("robustness", _tables.robustness_table(result.robustness)),
        )

    def sweeps(self) -> list[str]:
        parts, summary = [], self._summary
        if self._columns or _planes.planes(summary):
            always = ["mean_reward_normalised", *summary.settings.get("metrics", ())]
            columns = list(dict.fromkeys([*always, *self._columns]))
            figures = _planes.plot_planes(self._result.folder, summary, columns)
            parts += section(
                "Two options at once",
                "Each cell is a mean over seeds, seats and whatever is not swept.",
                *map(self._image, (f"heat_map_{column}" for column in columns), figures),
            )
        sweeps = sweeps_among([row.policy for row in self._result.standings])
        for number, (name, settings) in enumerate(list(sweeps.items())[:_MOST_SWEEPS]):
            if len(settings) > _MOST_DRAWN and len(next(iter(settings.values()))) == 2:
                continue  # Its lines would be too many to follow.
            figure = _maps.sweep(settings, self._result.standings)
            parts += [heading(f"Sweep of {name}"), self._image(f"sweep_{number + 1}", figure)]
        return parts

    def by_game(self) -> list[str]:
        names, rewards = list(self._summary.games), known_mean(self._rewards, axis=2)
        groups = _grouped(names)
        means = np.column_stack([known_mean(rewards[:, it], axis=1) for it in groups.values()])
        self._table("by_game", _tables.matrix_table(means, self._labels, list(groups)))
        shown, means = list(groups)[: 2 * _MOST_COLUMNS], means[:, : 2 * _MOST_COLUMNS]
        behind = means - np.fmax.reduce(means)
        figure = _maps.heat_map(means, self._labels, shown, "less the column's best", behind)
        parts = section("By game", "Mean reward against the field.", self._image("by_game", figure))
        for group, members in groups.items():
            games = [self._game(names[index], rewards[:, index]) for index in members]
            parts.append(folded(group, *games) if len(games) > 1 else games[0])
        return parts

    def learning(self) -> list[str]:
        summary, labels, parts = self._summary, self._labels, []
        if summary.field.has_scorecard:
            parts += section(
                "Scorecard",
                "The two criteria of Conitzer and Sandholm: best-responding to stationary "
                "opponents, and reaching a Nash equilibrium in self-play. A match counts if "
                f"deviating would gain at most {SETTLED_GAIN:.0%} of the payoff range from "
                "some checkpoint through the last tenth. Rounds are medians over the matches "
                "that count. Regret is against the stationary opponents. A dash means "
                "no such match, or a policy that shows no strategy.",
                self._table("scorecard", _tables.scorecard_table(self._result.standings)),
                self._image("convergence", _figures.convergence(summary, labels)),
            )
        if summary.field.is_common:
            parts += self._head_to_head()
        elif len(summary.policies) > _MOST_DRAWN:
            return parts
        return parts + section(
            "Learning curves",
            "Reward between checkpoints, against the field. The other policies are grey.",
            self._image("learning_curves", _figures.learning_curves(summary, labels)),
        )

    def evolution(self) -> list[str]:
        try:
            game = self._result.meta_game()
        except InputError:
            return []
        labels = game.action_names[0]
        if not 1 < len(labels) <= _MOST_DRAWN:
            return []
        shares = np.asarray(replicator(game, np.full(len(labels), 1 / len(labels)), _TIMES))
        masses = alpha_rank(game, single_population=True)
        order = np.lexsort((-shares[-1].round(3), -masses.round(3)))
        figures = np.column_stack([masses, shares[-1]])[order]
        ranked = [labels[index] for index in order]
        return section(
            "Which learners take over a population?",
            "Members of a population meet at random, and policies that earn more spread. The "
            "figure follows the replicator dynamics from equal shares. Alpha-rank is the share of "
            "time for which a policy holds a population of 50, under rare mutations and strong "
            "selection. Both use the two-player games that every pair played, and ignore the "
            "uncertainty in the rewards, so close contests may go either way.",
            self._image("takeover", _figures.takeover(_TIMES, shares, labels)),
            self._table("takeover", _tables.matrix_table(figures, ranked, _TAKEOVER_COLUMNS)),
        )

    def paths(self) -> list[str]:
        parts: list[str] = []
        sizes = []
        if not self._summary.field.is_common and len(self._summary.policies) > _MOST_DRAWN:
            return parts
        for name, paths in self._summary.paths.items():
            paths = {label: path for label, path in paths.items() if label in self._labels}
            moving = {k: it for k, it in paths.items() if (abs(it - it[0]) > _LEAST_MOVE).any()}
            if not moving:
                continue
            game, still = self._summary.games[name], sorted(paths.keys() - moving.keys())
            sizes.append(size := describe_size(game.action_counts))
            suffix = f"_{sizes.count(size)}" if sizes.count(size) > 1 else ""
            figure = _figures.strategy_paths(game, moving, self._summary.checkpoints, self._labels)
            left_out = f" These hardly move, and are left out: {', '.join(still)}." if still else ""
            parts += section(
                f"Strategy paths in {name}",
                "Self-play with the first seed. Lines join checkpoints that are close, and the "
                f"others are dots. Markers show the end.{left_out}",
                self._image(f"strategy_paths_{size}{suffix}", figure),
            )
        return parts

    def particulars(self) -> list[str]:
        summary, parts = self._summary, []
        if summary.problems:
            problems = _html.table(_tables.problems_table(summary), "words")
            parts += [heading("Skipped and failed matches"), problems]
        settings = summary.settings
        releases = [f"awesome-marl {it}" for it in settings.get("releases", [])]
        versions = settings.get("versions") or releases or ["not recorded"]
        origin = f"Base seed: {summary.terms.seed}. Versions: {', '.join(versions)}."
        parts += section("How it was run", origin)
        if "options" in settings:
            commands = [["Commands that filled the folder"], *([it] for it in settings["commands"])]
            options = [["Policy", "With all its options"], *map(list, settings["options"].items())]
            parts += [
                text("To repeat it: awesome-marl tournament --config config.toml --out DIR"),
                _html.table(commands, "words"),
                text("An option of None is worked out from the game, as the manual describes."),
                _html.table(options, "words"),
            ]
        return parts

    def _head_to_head(self) -> list[str]:
        summary, labels = self._summary, self._labels
        rivals = list(summary.field.opponents) or labels
        rows = pairings(summary, labels, rivals)
        rewards = np.reshape([row.reward for row in rows], (len(labels), len(rivals)))
        figure = _maps.heat_map(rewards, labels, rivals, "the row's reward", rewards)
        words = (
            "Each row's reward against each column, over the games that both could play. In the "
            "table, ± gives a 95% interval, which needs two seeds and holds for that cell alone."
        )
        if len(self._result.standings) > len(labels):
            words += f" Only the best {len(labels)} policies are shown."
        parts = section(
            "Head to head",
            words,
            self._image("head_to_head", figure),
            self._table("head_to_head", _tables.head_to_head_table(rows), "numbers matrix"),
        )
        if short := sum(row.games > 0 and row.seeds < summary.seeds for row in rows):
            missing = (
                f"Cells that lack some of their matches: {short:,}. Each uses only its complete "
                "seeds. One with no complete seed shows the mean of what was played."
            )
            parts.insert(1, text(missing, "alert"))
        return parts

    def _game(self, name: str, rewards: Floats) -> str:
        game = self._summary.games[name]
        order = np.argsort(-np.nan_to_num(rewards, nan=-1), kind="stable")
        ranked = [self._labels[index] for index in order]
        ranking = _tables.matrix_table(rewards[order, None], ranked, ["Reward"])
        title = f"{name} ({describe_size(game.action_counts)})"
        return folded(title, scrolling(game._repr_html_()), _html.table(ranking))

    def _image(self, name: str, figure: Figure) -> str:
        (folder := self._result.folder / "figures").mkdir(exist_ok=True)
        for suffix in ("svg", "pdf"):
            save_figure(figure, folder / f"{name}.{suffix}")
        content = base64.b64encode((folder / f"{name}.svg").read_bytes()).decode()
        return f'<img alt="{name.replace("_", " ")}" src="data:image/svg+xml;base64,{content}">'

    def _table(self, name: str, rows: _tables.TextRows, kind: str = "numbers") -> str:
        (folder := self._result.folder / "tables").mkdir(exist_ok=True)
        with replacing(folder / f"{name}.tex") as scratch:
            scratch.write_text(latex(rows), encoding="utf-8")
        return _html.table(rows, kind)


def _grouped(names: list[str]) -> dict[str, list[int]]:
    """Each game alone if they are few; otherwise by the name before its options or number."""
    if len(names) <= _MOST_COLUMNS:
        return {name: [index] for index, name in enumerate(names)}
    families = defaultdict(list)
    for index, name in enumerate(names):
        family = name.partition("(")[0] if "(" in name else Path(name).stem.rstrip("0123456789_- ")
        families[family or "numbered"].append(index)
    return {
        f"{family}, {len(members)} games" if len(members) > 1 else names[members[0]]: members
        for family, members in families.items()
    }
