"""What each command prints. Each returns its exit status."""

import contextlib
import inspect
import logging
import math
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

import awesome_marl as am
from awesome_marl._errors import InputError
from awesome_marl.cli._files import run_convert as run_convert
from awesome_marl.cli._files import run_show as run_show
from awesome_marl.cli._game_argument import chosen_game, file_options, title
from awesome_marl.cli._printing import describe_strategy, print_json, print_table
from awesome_marl.cli._solve import run_solve as run_solve
from awesome_marl.games._load import NAMED_GAMES
from awesome_marl.games._payoffs import describe_size
from awesome_marl.learning.compiler._binding import announcing, say_compiling

_PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def run_play(options: Namespace) -> int:
    game, plot = chosen_game(options), options.plot and _plot_path(options.plot)
    bar = tqdm(
        total=options.rounds, unit=" rounds", unit_scale=True, delay=1, leave=False, disable=None
    )
    # A plug-in's prints would spoil the JSON.
    with bar, contextlib.redirect_stdout(sys.stderr), announcing(say_compiling):
        result = am.play(
            game,
            options.policies,
            options.rounds,
            options.seed,
            checkpoints=1000,
            tremble=options.tremble,
            reward_noise=options.reward_noise,
            progress=lambda played: bar.update(played - bar.n),
        )
    restarts = [None if math.isnan(count) else int(count) for count in result.curves.restarts[-1]]
    if options.json:
        print_json(
            {
                "game": options.game,
                "policies": result.labels,
                "rounds": result.rounds,
                "seed": options.seed,
                "mean_rewards": result.mean_rewards,
                "final_strategies": result.final_strategies,
                "regrets": result.regrets,
                "nash_conv": result.nash_conv,
                "restarts": restarts,
            }
        )
    else:
        print(f"{title(options, game)}, {result.rounds:,} rounds, seed {options.seed}\n")
        rows = [["Player", "Policy", "Mean reward", "Regret", "Restarts", "Final strategy"]]
        rows += [
            [
                game.player_names[seat],
                result.labels[seat],
                f"{result.mean_rewards[seat]:.4g}",
                format(result.regrets[seat], ",.0f" if abs(result.regrets[seat]) > 999 else ".4g"),
                "-" if restarts[seat] is None else str(restarts[seat]),
                describe_strategy(strategy, game.action_names[seat], brief=True),
            ]
            for seat, strategy in enumerate(result.final_strategies)
        ]
        print_table(rows, numbers=(2, 3, 4))
        if not math.isnan(result.nash_conv):
            print(f"\nNashConv of the final strategies: {result.nash_conv:.4g}")
    if plot:
        from awesome_marl._style import save_figure

        save_figure(result.plot(), plot)
    return 0


def run_list(options: Namespace) -> int:
    from awesome_marl.seating._registry import COLLECTIONS, POLICIES

    games = [["Game", "Size", "Options", "About"]]
    for name, build in NAMED_GAMES.items():
        parameters = ", ".join(inspect.signature(build).parameters)
        games.append([name, describe_size(build().action_counts), parameters, build.__doc__ or ""])
    print_table(games)
    print()
    facts = (policy.about for policy in (POLICIES | COLLECTIONS).values())
    policies = [[it.name, it.knows, it.sees, it.guarantees, it.games] for it in facts]
    print_table([["Policy", "Knows", "Sees", "Guarantees", "Takes"], *policies])
    return 0


def run_tournament(options: Namespace) -> int:
    from awesome_marl.arena.tournament import _tables
    from awesome_marl.arena.tournament._config import SETTINGS
    from awesome_marl.arena.tournament._provenance import command_line

    given = {key: getattr(options, key) for key in (*SETTINGS, "games", "policies", "opponents")}
    settings = am.read_config(options.config) if options.config else {}
    settings |= {key: value for key, value in given.items() if value is not None}
    if missing := [f"--{key}" for key in ("games", "policies") if key not in settings]:
        raise InputError(f"a tournament needs {' and '.join(missing)}, or --config")
    if options.scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for faults that we report ourselves.
    marker = command_line.set(shlex.join(["awesome-marl", *options.words]))
    try:
        result = am.tournament(
            **settings,
            out=options.out,
            workers=options.workers,
            scheduler=options.scheduler,
            file_options=file_options(options),
            report=not options.no_report,
            replay=options.replay,
        )
    finally:
        command_line.reset(marker)
    print("Reward against the field (0 is a seat's worst payoff, 1 its best)\n")
    print_table(
        _tables.leaderboard_table(result.standings, result.told_payoffs), numbers=range(1, 6)
    )
    print("\nWithout the easy opponents (the worst case is reward less the maximin value)\n")
    robust = _tables.robustness_table(result.robustness)
    print_table(robust, numbers=range(1, len(robust[0]) - 2))
    if not settings.get("opponents"):
        print("\nAgainst stationary opponents, and in self-play\n")
        print_table(_tables.scorecard_table(result.standings), numbers=range(1, 6))
    if result.skipped or result.failed:
        print()
        print_table(
            [[*row[:3], row[4]] for row in _tables.problems_table(result._summary)], numbers=(2,)
        )
    reused = f" ({result.reused:,} of them reused from earlier runs)" if result.reused else ""
    others = f"{result.skipped:,} skipped, {result.failed:,} failed"
    print(f"\n{result.played:,} matches played{reused}, {others}")
    print(f"Results: {result.folder / 'results.csv'}")
    if not options.no_report:
        print(f"Report:  {result.folder / 'report.html'}")
    if result.failed:
        if options.traceback:
            print(*result.tracebacks, sep="\n", file=sys.stderr)
        hint = "" if options.traceback else "; --traceback shows where"
        print(f"awesome-marl: error: {result.failed:,} matches failed{hint}", file=sys.stderr)
    return 1 if result.failed else 0


def run_report(options: Namespace) -> int:
    print(am.report(options.folder))
    return 0


def run_roshambo(options: Namespace) -> int:
    from awesome_marl.arena._roshambo import PUBLISHED, roshambo_scores

    with announcing(say_compiling):
        scores = roshambo_scores(options.policies, options.episodes, options.seed, options.workers)
    if options.json:
        figures = ("population_return", "standard_error", "exploitability", "aggregate", "returns")
        by_policy = {
            label: {name: getattr(score, name) for name in figures}
            for label, score in scores.items()
        }
        print_json({"episodes": options.episodes, "seed": options.seed, "policies": by_policy})
        return 0
    rows = [
        [
            label,
            f"{score.population_return:.1f}",
            f"{score.exploitability:.1f}",
            f"{score.aggregate:.1f}",
            min(score.returns, key=score.returns.__getitem__),
        ]
        for label, score in sorted(scores.items(), key=lambda item: -item[1].aggregate)
    ]
    rows += [
        [f"Published: {name}", f"{earned:.1f}", f"{lost:.1f}", f"{earned - lost:.1f}", "-"]
        for name, (earned, lost) in PUBLISHED.items()
    ]
    print(f"43 bots, {options.episodes:,} episodes of 1,000 rounds each, seed {options.seed}\n")
    header = ["Policy", "Return", "Exploitability", "Aggregate", "Worst bot"]
    print_table([header, *rows], numbers=(1, 2, 3))
    print(f"\nNoise alone can add up to about {57 / options.episodes**0.5:.0f} to exploitability.")
    return 0


def _plot_path(name: str) -> Path:
    """Checked first, so that a long match is not wasted."""
    path = Path(name)
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"the plot's name must end in one of {', '.join(_PLOT_FORMATS)}: {name}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write the plot: there is no folder {path.parent}")
    return path
