"""The command line's arguments."""

import argparse
import sys
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from awesome_marl import __version__
from awesome_marl._errors import suggest
from awesome_marl.games._formats._options import CHOICES

FILE_OPTIONS = {
    "single_numbers": "what a grid of single numbers means (default: zero_sum)",
    "decimal": "the decimal mark",
    "delimiter": "what separates the cells",
    "layout": "how the table or array holds the game, if it fits several",
    "payoff_columns": "the columns of payoffs, by heading or number, with commas between",
    "skip_columns": "the columns to ignore, in the same way",
    "encoding": "the text encoding, such as cp1251",
    "sheet": "the workbook's sheet",
}
_GAME = "a name such as shapley or 'public_goods(players=4)', or a file"
_POLICY = "a name such as 'q_learning(epsilon=0.05)', file.py:Class, or package.module:Class"


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="awesome-marl",
        description="Play repeated normal-form games with AWESOME and other learners.",
        epilog="example: awesome-marl play rock_paper_scissors fast_awesome q_learning",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.add_argument("--traceback", action="store_true", help="show all of an error")
        return added

    _add_play(command("play", "play one match"))
    _add_solve(command("solve", "print a Nash equilibrium"))
    _add_game(command("show", "print a game as it was read, and how"))
    _add_convert(command("convert", "write a game in another format"))
    listing = command("list", "list the games and policies, or the options of one")
    listing.add_argument("name", metavar="NAME", nargs="?", help="a game, a policy or a plug-in")
    _add_tournament(command("tournament", "run or resume a round robin, and write its report"))
    _add_report(command("report", "redraw a tournament's report"))
    _add_roshambo(command("roshambo", "score policies against the 43 RoShamBo bots"))

    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if not words[0].startswith("-") and words[0] not in commands.choices:
        parser.error(f"unknown command {words[0]!r}. {suggest(words[0], commands.choices)}")
    return parser.parse_args(words, argparse.Namespace(words=words))


def _add_play(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help=_GAME)
    parser.add_argument("policies", metavar="POLICY", nargs="+", help=f"one a seat: {_POLICY}")
    _add_rounds(parser, "1e6")
    _add_noise(parser)
    parser.add_argument("--seed", type=_count, default=0, metavar="S", help="default: 0")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--events", action="store_true", help="say why each AWESOME acted so")
    parser.add_argument("--plot", metavar="FILE", help="draw the match as .png, .svg or .pdf")
    _add_file_options(parser)


def _add_solve(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help=_GAME)
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--all", action="store_true", help="list the extreme or the pure equilibria")
    kind.add_argument("--pure", action="store_true", help="list the pure equilibria")
    kind.add_argument("--repeated", action="store_true", help="Littman and Stone's, with threats")
    kind.add_argument("--welfare", action="store_true", help="seek the highest sum of payoffs")
    parser.add_argument("--json", action="store_true", help="print JSON")
    _add_file_options(parser)


def _add_game(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help=_GAME)
    _add_file_options(parser)


def _add_convert(parser: argparse.ArgumentParser) -> None:
    _add_game(parser)
    parser.add_argument("out", metavar="FILE", help="a name that ends in .json, .nfg, .csv or .gam")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def _add_tournament(parser: argparse.ArgumentParser) -> None:
    games = f"{_GAME}; a folder; or a family such as 'random_zero_sum(actions=[4,4], count=10)'"
    many: Any = {"nargs": "+", "action": "extend"}
    parser.add_argument("--games", metavar="G", help=games, **many)
    policies = f"{_POLICY}; or a sweep such as 'q_learning(epsilon=grid(0.01, 0.1))'"
    parser.add_argument("--policies", metavar="P", help=policies, **many)
    parser.add_argument("--opponents", metavar="P", help="play just these, in every seat", **many)
    parser.add_argument("--mixed", action="store_true", help="seat every combination of entrants")
    parser.add_argument("--self-play", action="store_true", help="play only against copies")
    unset: Any = {"action": "store_const", "default": None}
    probes = "leave out the matches against stationary opponents"
    parser.add_argument("--no-probes", dest="probes", const=False, help=probes, **unset)
    parser.add_argument("--trace", const=True, help="keep every round, in DIR/traces", **unset)
    parser.add_argument("--config", metavar="FILE", help="repeat a run from its config.toml")
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder for the results")
    parser.add_argument("--seeds", type=_count, metavar="N", help="default: 5")
    parser.add_argument("--seed", type=_count, metavar="S", help="the base seed; default: 0")
    _add_rounds(parser, "1e4")
    _add_noise(parser)
    # Unless given, these are left to the config file, or to the defaults in Python.
    parser.set_defaults(rounds=None, tremble=None, reward_noise=None, mixed=None)
    parser.set_defaults(end_probability=None, self_play=None)
    parser.add_argument("--workers", type=_count, metavar="N", help="default: one a core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    replay = "discard these policies' stored matches, and play them again"
    parser.add_argument("--replay", metavar="P", default=[], help=replay, **many)
    parser.add_argument("--no-report", action="store_true", help="write the CSV files only")
    _add_file_options(parser)


def _add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR")
    drawn = "more columns of results.csv to draw, for a sweep of two options"
    parser.add_argument("--columns", metavar="C", nargs="+", default=[], help=drawn)


def _add_roshambo(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("policies", metavar="POLICY", nargs="+", help=_POLICY)
    parser.add_argument(
        "--episodes", type=_count, default=100, metavar="N", help="a bot; default: 100"
    )
    parser.add_argument("--seed", type=_count, default=0, metavar="S", help="default: 0")
    parser.add_argument("--workers", type=_count, metavar="N", help="default: one a core")
    parser.add_argument("--json", action="store_true", help="print JSON, with each bot's return")


def _add_rounds(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--rounds", type=_count, default=default, metavar="N", help=f"default: {default}"
    )


def _add_noise(parser: argparse.ArgumentParser) -> None:
    off: Any = {"type": float, "default": 0.0}
    parser.add_argument("--tremble", metavar="P", help="the chance of a random action", **off)
    parser.add_argument("--reward-noise", metavar="SD", help="in the game's units", **off)
    ending = "the chance that a match ends after each round"
    parser.add_argument("--end-probability", metavar="P", help=ending, **off)


def _add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a game file that is ambiguous")
    for name, meaning in FILE_OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", choices=CHOICES.get(name), help=meaning)


def _count(text: str) -> int:
    try:
        number = Decimal(text)
        if number.is_finite() and number.adjusted() < 40 and number == number.to_integral_value():
            return int(number)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number such as 5000 or 1e9")
