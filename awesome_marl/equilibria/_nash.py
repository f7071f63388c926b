"""One Nash equilibrium of any game: the same one every time, and checked."""

import warnings
from collections import OrderedDict
from collections.abc import Iterable, Iterator

import numpy as np

from awesome_marl._errors import SolverError
from awesome_marl._types import Floats, Ints, Profile
from awesome_marl.equilibria import _exact
from awesome_marl.equilibria._counted import SharedStrategy, chances_of_spreads
from awesome_marl.equilibria._logit import logit_guesses
from awesome_marl.equilibria._maximin import MANY_ACTIONS, maximin, saddle_point
from awesome_marl.equilibria._measures import TOLERANCE, pure_strategy, unit_gains
from awesome_marl.equilibria._polish import polish
from awesome_marl.equilibria._system import FlatGame
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import TIE, StageGame

_LOGIT_PATHS = 12
_SMALL_BIMATRIX = 30
"""Up to this many actions in all, a logit path costs less than importing QuantEcon."""
_MANY_SLOTS = 60
"""Above this many actions in all, players with a dominant action are first taken out."""
_MANY_TIES = 120
"""Above this many actions in all, ties are first broken: Lemke-Howson can circle on them."""
_MAX_SLOTS = 5_000
"""The numerical methods hold matrices with a row and a column for every action."""
_PIVOTS_PER_ACTION = 2_000
_GOOD_ENOUGH = 1e-11
_CACHE_SIZE = 4096

_solved: OrderedDict[str, Profile] = OrderedDict()


def nash_equilibrium(game: GameLike) -> tuple[Floats, ...]:
    """A Nash equilibrium: one probability vector for each player.

    No deviation gains more than 1e-8 of the player's payoff range, or less where extreme payoffs
    make most of that range. Unplayed actions have probability exactly zero. The result depends on
    the payoffs alone, and a pure equilibrium is preferred. In a count game, it is a symmetric one.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.

    Raises
    ------
    SolverError
        If every method runs out of steps.

    Examples
    --------
    >>> am.nash_equilibrium("prisoners_dilemma")
    (array([0., 1.]), array([0., 1.]))
    """
    game = load_game(game)
    profile = _solved.get(game._digest)
    if profile is None:
        profile = _solved[game._digest] = _solve(game)
        if len(_solved) > _CACHE_SIZE:
            _solved.popitem(last=False)
    return tuple(strategy.copy() for strategy in profile)


def _symmetric(game: CountGame) -> Floats:
    """The strategy of a symmetric equilibrium. If any is pure, it is the one that pays most."""
    rows, n_actions = game._incentive_rows, game.action_counts[0]
    unanimous = game._spreads.argmax(axis=0), np.arange(n_actions)
    if (is_stable := rows[unanimous] == 0).any():
        best_paid = np.where(is_stable, game._rows[unanimous], -np.inf).argmax()
        return pure_strategy(int(best_paid), n_actions)
    best_gain, best = TOLERANCE, None
    # Where a huge penalty only forbids an action, a milder one leaves the same equilibria.
    for table in (rows, np.maximum(rows, -1)) if game._has_extremes else (rows,):
        flat = SharedStrategy(game, table / -table.min())
        for guess in (it for prior in logit_priors(n_actions) for it in logit_guesses(flat, prior)):
            strategy = polish(flat, guess)[1]
            values = chances_of_spreads(game, strategy) @ rows
            if (gain := values.max() - values @ strategy) <= best_gain:
                best_gain, best = gain, strategy
            if best_gain < _GOOD_ENOUGH:
                break
        if best is not None:
            return best
    raise _failure("was not solved within the step limits")


def _solve(game: StageGame) -> Profile:
    if isinstance(game, CountGame):
        return [_symmetric(game)] * game.n_players
    if len(pure := pure_equilibria(game)):
        totals = game._ordinary[:, *pure.T].sum(axis=0)
        return pure_profile(game, pure[np.argmax(totals >= totals.max() - TIE)])
    if sum(game.action_counts) > _MAX_SLOTS:
        raise _failure(f"has no pure equilibrium, and more than {_MAX_SLOTS:,} actions in all")
    profile = _mixed(game)
    if game._has_extremes:
        profile = _despite_extremes(game, profile)
    if profile is None:
        raise _failure("was not solved within the step limits")
    return profile


def _despite_extremes(game: StageGame, rough: Profile | None) -> Profile | None:
    """`rough` is exact on the scale of the whole range, which may hide the ordinary payoffs."""

    def attempts() -> Iterator[Profile | None]:
        yield rough
        # Where a penalty only forbids an action, a milder one leaves the same equilibria.
        yield _mixed(StageGame(np.maximum(game._incentives, -1)))
        if game.n_players == 2:
            yield _exact.lemke_howson(*game.payoffs)

    best_gain, best = TOLERANCE, None
    for profile in filter(None, attempts()):
        if (gain := unit_gains(game, profile).max()) <= best_gain:
            best_gain, best = gain, profile
        if best_gain < _GOOD_ENOUGH:
            break
    if best is None and rough is not None:
        warnings.warn(
            "this game's payoffs differ on very different scales. The equilibrium that was found "
            f"is exact only to {TOLERANCE:g} of the whole range, and may ignore small differences",
            stacklevel=2,
        )
    return best or rough


def _mixed(game: StageGame) -> Profile | None:
    if sum(game.action_counts) > _MANY_SLOTS and (reduced := _without_a_dominant_player(game)):
        return reduced
    flat = FlatGame(game._unit)
    return first_equilibrium(game, flat, _guesses(game, flat))


def _without_a_dominant_player(game: StageGame) -> Profile | None:
    """A player whose action is always best can be left at it, which leaves a smaller game."""
    for player, table in enumerate(game.payoffs if game.n_players > 2 else ()):
        is_best = np.moveaxis(table == table.max(axis=player, keepdims=True), player, 0)
        if len(dominant := np.flatnonzero(is_best.reshape(len(is_best), -1).all(axis=1))):
            rest = np.delete(game._ordinary, player, axis=0).take(dominant[0], axis=1 + player)
            profile = list(_solve(StageGame(rest)))
            profile.insert(player, pure_strategy(dominant[0], len(is_best)))
            return profile
    return None


def _failure(cause: str) -> SolverError:
    return SolverError(
        f"the game {cause}. Solve it with another tool, such as Gambit, and give each policy the "
        "result: make_policy(name, game, seat, equilibrium=[one probability list a player])"
    )


def pure_equilibria(game: StageGame) -> Ints:
    """Every pure equilibrium's joint action, one a row."""
    stable = np.ones(game.action_counts, dtype=bool)
    for player, table in enumerate(game.payoffs):
        stable &= table == table.max(axis=player, keepdims=True)
    return np.argwhere(stable)


def pure_profile(game: StageGame, joint_action: Iterable[int]) -> Profile:
    return list(map(pure_strategy, joint_action, game.action_counts))


def first_equilibrium(game: StageGame, flat: FlatGame, guesses: Iterable[Floats]) -> Profile | None:
    """Polish guesses until one is exact; failing that, take the best that passes the check."""
    best_error, best, patience = TOLERANCE, None, 6
    for guess in guesses:
        error, probabilities = polish(flat, guess)
        profile = flat.split(probabilities)
        gains = unit_gains(game, profile) * game._ordinary_scales / game._scales
        if error < best_error and gains.max() <= TOLERANCE:
            best_error, best = error, profile
        patience -= best is not None
        if best_error < _GOOD_ENOUGH or not patience:
            break
    return best


def logit_priors(size: int) -> Iterator[Floats]:
    """The uniform prior, then fixed irregular ones, whose paths avoid a symmetric game's forks."""
    yield np.ones(size)
    rng = np.random.default_rng(0)
    for _ in range(_LOGIT_PATHS - 1):
        yield np.exp(4 * rng.random(size))


def _guesses(game: StageGame, flat: FlatGame) -> Iterator[Floats]:
    priors = logit_priors(flat.size)
    if game.n_players == 2:
        if flat.size <= _SMALL_BIMATRIX:
            yield from logit_guesses(flat, next(priors))
        yield from _bimatrix_guesses(game._unit)
    for prior in priors:
        yield from logit_guesses(flat, prior)


def _bimatrix_guesses(unit: Floats) -> Iterator[Floats]:
    if np.ptp(unit.sum(axis=0)) < TIE:
        if min(unit.shape[1:]) > MANY_ACTIONS:
            yield np.concatenate(saddle_point(unit[0].T))
        yield np.concatenate([maximin(unit[0].T)[0], maximin(unit[1])[0]])
    if sum(unit.shape[1:]) > _MANY_TIES:
        jitter = np.random.default_rng(0).random(unit.shape)
        yield from _pivoting_guesses(unit + TOLERANCE / 10 * jitter)
    yield from _pivoting_guesses(unit)


def _pivoting_guesses(unit: Floats) -> Iterator[Floats]:
    from quantecon.game_theory import NormalFormGame, lemke_howson

    bimatrix = NormalFormGame(np.moveaxis(unit, 0, -1))
    n_actions = sum(unit.shape[1:])
    # Path lengths vary widely with the first pivot, so try many short paths before long ones.
    for capping in (n_actions, 20 * n_actions, None):
        pair = lemke_howson(bimatrix, max_iter=_PIVOTS_PER_ACTION * n_actions, capping=capping)
        if all(np.isfinite(strategy).all() and strategy.max() > 0 for strategy in pair):
            yield np.concatenate(pair)
