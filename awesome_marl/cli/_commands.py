"""What each command prints. One that can partly fail returns its exit status."""

import inspect
import logging
import re
import shlex
import sys
from argparse import Namespace

import awesome_marl as am
from awesome_marl._errors import InputError
from awesome_marl.cli._files import run_convert as run_convert
from awesome_marl.cli._files import run_show as run_show
from awesome_marl.cli._game_argument import file_options
from awesome_marl.cli._play import run_play as run_play
from awesome_marl.cli._printing import print_json, print_table
from awesome_marl.cli._solve import run_solve as run_solve
from awesome_marl.games._load import NAMED_GAMES
from awesome_marl.games._payoffs import describe_size
from awesome_marl.learning._context import setting
from awesome_marl.learning.compiler._binding import announcing, say_compiling


def run_list(options: Namespace) -> None:
    from awesome_marl.cli._describe import describe
    from awesome_marl.seating._registry import COLLECTIONS, POLICIES

    if options.name is not None:
        describe(options.name)
        return
    games = [["Game", "Size", "Options", "About"]]
    for name, build in NAMED_GAMES.items():
        parameters = ", ".join(inspect.signature(build).parameters)
        about = re.split(r"\n\n *\w+: ", build.__doc__ or "")[0]  # Without the options' meanings.
        games.append([name, describe_size(build().action_counts), parameters, about])
    print_table(games)
    print()
    facts = (policy.about for policy in (POLICIES | COLLECTIONS).values())
    policies = [[it.name, it.knows, it.sees, it.guarantees, it.games] for it in facts]
    print_table([["Policy", "Knows", "Sees", "Guarantees", "Takes"], *policies])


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
    with setting(command_line, shlex.join(["awesome-marl", *options.words])):
        result = am.tournament(
            **settings,
            out=options.out,
            workers=options.workers,
            scheduler=options.scheduler,
            file_options=file_options(options),
            report=not options.no_report,
            replay=options.replay,
        )
    against = "against the field" if result._summary.field.is_common else "in its own matches"
    print(f"Reward {against} (0 is a seat's worst payoff, 1 its best)\n")
    print_table(
        _tables.leaderboard_table(result.standings, result.told_payoffs), numbers=range(1, 6)
    )
    if result._summary.field.is_common:
        print("\nWithout the easy opponents (the worst case is reward less the maximin value)\n")
        robust = _tables.robustness_table(result.robustness)
        print_table(robust, numbers=range(1, len(robust[0]) - 2))
    if result._summary.field.has_scorecard:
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


def run_report(options: Namespace) -> None:
    print(am.report(options.folder, options.columns))


def run_roshambo(options: Namespace) -> None:
    from awesome_marl.arena.studies._roshambo import PUBLISHED, roshambo_scores

    with announcing(say_compiling):
        scores = roshambo_scores(options.policies, options.episodes, options.seed, options.workers)
    if options.json:
        figures = ("population_return", "standard_error", "exploitability", "aggregate", "returns")
        by_policy = {
            label: {name: getattr(score, name) for name in figures}
            for label, score in scores.items()
        }
        print_json({"episodes": options.episodes, "seed": options.seed, "policies": by_policy})
        return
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
