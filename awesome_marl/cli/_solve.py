"""The `solve` command."""

from argparse import Namespace
from collections.abc import Iterable

import numpy as np

import awesome_marl as am
from awesome_marl._types import Floats
from awesome_marl.cli._game_argument import chosen_game, title
from awesome_marl.cli._printing import describe_strategy, print_json, print_table
from awesome_marl.equilibria._measures import expected_payoffs, joint_distribution, profile_values


def run_solve(options: Namespace) -> None:
    game = chosen_game(options)
    if options.all or options.pure:
        _print_all(options, game)
    elif options.repeated:
        _print_repeated(options, game)
    else:
        _print_one(options, game)


def _print_one(options: Namespace, game: am.StageGame) -> None:
    best = am.welfare_equilibrium(game) if options.welfare else None
    profile = best.profile if best else am.nash_equilibrium(game)
    payoffs = np.array(list(map(np.dot, profile_values(game, profile), profile)))
    if options.json:
        found = {
            "equilibrium": profile,
            "payoffs": payoffs,
            "nash_conv": am.nash_conv(game, profile),
        }
        print_json(found | ({"welfare": best.welfare, "optimal": best.optimal} if best else {}))
        return
    print(f"A Nash equilibrium of {title(options, game)}\n")
    payoffs = _denoised(game, payoffs)
    rows = _rows(game, payoffs, map(describe_strategy, profile, game.action_names))
    if game._seats_are_alike:
        rows = [["each", *rows[0][1:]]]
    print_table([["Player", "Payoff", "Strategy"], *rows], numbers=(1,))
    if best:
        verdict = "the highest of any equilibrium" if best.optimal else "the best found, unproved"
        print(f"\nWelfare {payoffs.sum():.6g}: {verdict}")


def _print_all(options: Namespace, game: am.StageGame) -> None:
    found = am.nash_equilibria(game, pure=options.pure)
    payoffs = [expected_payoffs(game.payoffs, joint_distribution(profile)) for profile in found]
    if options.json:
        print_json({"kind": found.kind, "equilibria": found, "payoffs": payoffs})
        return
    omitted = "; mixed ones are not listed" if found.kind == "pure" else ""
    print(f"All {found.kind} equilibria of {title(options, game)}: {len(found):,}{omitted}\n")
    rows = []
    for profile, paid in zip(found, payoffs, strict=True):
        shown = ", ".join(f"{it:z.6g}" for it in _denoised(game, paid))
        rows.append([*map(describe_strategy, profile, game.action_names), shown])
    print_table([[*game.player_names, "Payoffs"], *rows])


def _rows(game: am.StageGame, payoffs: Floats, *columns: Iterable[str]) -> list[list[str]]:
    """Each player's name and payoff, and its cell of each column."""
    shown = (f"{payoff:.6g}" for payoff in payoffs)
    return list(map(list, zip(game.player_names, shown, *columns, strict=True)))


def _denoised(game: am.StageGame, payoffs: Floats) -> Floats:
    return np.where(abs(payoffs) < 1e-12 * game._ranges, 0, payoffs)


def _print_repeated(options: Namespace, game: am.StageGame) -> None:
    found, names = am.repeated_equilibrium(game), game.action_names
    if options.json:
        print_json(found._asdict())
        return
    print(f"A Nash equilibrium of {title(options, game)}, repeated for ever\n")
    if not found.cycle:
        rows = _rows(game, found.payoffs, map(describe_strategy, found.strategies, names))
        print_table([["Player", "Payoff", "Strategy in every round"], *rows], numbers=(1,))
        return
    steps = [[f"{rounds:,}", names[0][a], names[1][b]] for (a, b), rounds in found.cycle]
    print_table([["Rounds of the cycle", *game.player_names], *steps], numbers=(0,))
    attacks = list(map(describe_strategy, found.attacks, names))
    rows = _rows(game, found.payoffs, (f"{it:,}" for it in found.punishments), attacks[::-1])
    print()
    print_table([["Player", "Payoff", "Rounds of punishment", "Punished with"], *rows], (1, 2))
