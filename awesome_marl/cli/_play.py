"""The `play` command."""

import contextlib
import math
import sys
from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

import awesome_marl as am
from awesome_marl._errors import InputError, printable
from awesome_marl.cli._game_argument import chosen_game, title
from awesome_marl.cli._printing import describe_strategy, print_json, print_table
from awesome_marl.learning.compiler._binding import announcing, say_compiling
from awesome_marl.policies.awesome._events import LoggingLearner

_PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def run_play(options: Namespace) -> None:
    game, plot = chosen_game(options), options.plot and _plot_path(options.plot)
    has_person = "human" in options.policies
    look = {"unit": " rounds", "unit_scale": True, "delay": 1, "leave": False}
    bar = tqdm(total=options.rounds, disable=has_person or None, **look)
    try:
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
                end_probability=options.end_probability,
                progress=lambda played: bar.update(played - bar.n),
            )
    except (Exception, KeyboardInterrupt) as error:
        if partial := getattr(error, "partial_result", None):
            print(f"\nThe match stopped after {partial.rounds:,} rounds.", file=sys.stderr)
            _show(options, partial, None if isinstance(error, KeyboardInterrupt) else plot)
        if not (has_person and isinstance(error, EOFError)):
            raise
    else:
        _show(options, result, plot)


def _show(options: Namespace, result: "am.MatchResult", plot: Path | None) -> None:
    game = result.game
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
            | ({"events": list(map(_listed_events, result.policies))} if options.events else {})
        )
    else:
        print(f"{title(options, game)}, {result.rounds:,} rounds, seed {options.seed}\n")
        rows = [["Player", "Policy", "Mean reward", "Regret", "Restarts", "Final strategy"]]
        for seat, strategy in enumerate(result.final_strategies):
            reward, regret = f"{result.mean_rewards[seat]:.4g}", result.regrets[seat]
            figures = reward, format(regret, ",.0f" if abs(regret) > 999 else ".4g")
            restarted = "-" if restarts[seat] is None else str(restarts[seat])
            final = describe_strategy(strategy, game.action_names[seat], brief=True)
            rows.append([game.player_names[seat], result.labels[seat], *figures, restarted, final])
        print_table(rows, numbers=(2, 3, 4))
        if not math.isnan(result.nash_conv):
            print(f"\nNashConv of the final strategies: {result.nash_conv:.4g}")
        if options.events:
            _print_events(result)
    if plot:
        from awesome_marl._style import save_figure

        save_figure(result.plot(), plot)


def _listed_events(policy: object) -> list[dict[str, object]] | None:
    if not isinstance(policy, LoggingLearner):
        return None
    return [event._asdict() | vars(event) for event in policy.events]


def _print_events(result: "am.MatchResult") -> None:
    if not any(isinstance(policy, LoggingLearner) for policy in result.policies):
        print("\nOnly the AWESOMEs keep a log of events.")
    for seat, policy in enumerate(result.policies):
        if not isinstance(policy, LoggingLearner):
            continue
        events, name = policy.events, printable(result.labels[seat])
        kept = f"the last {len(events)} of " * (policy._entries > len(events))
        print(f"\nEvents of player {seat}, {name}: {kept}{policy._entries:,}")
        if events:
            rows = [[f"{it.round:,}", it.mode.replace("_", " "), it.reason] for it in events]
            print_table([["After round", "Mode", "Reason"], *rows], numbers=(0,))


def _plot_path(name: str) -> Path:
    """Checked first, so that a long match is not wasted."""
    path = Path(name)
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"the plot's name must end in one of {', '.join(_PLOT_FORMATS)}: {name}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write the plot: there is no folder {path.parent}")
    return path
