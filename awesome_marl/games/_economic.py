"""Games from economics, and the ordinal 2x2 games. `awesome-marl list` shows each docstring."""

import functools
import itertools
from collections.abc import Iterable

import numpy as np

from awesome_marl._checks import real_number, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Floats, Ints
from awesome_marl.games._count_game import counted_from_rows, spreads_if_too_many
from awesome_marl.games._payoffs import joint_choices
from awesome_marl.games._stage_game import StageGame


def _choices(name: str, count: int, players: int = 2) -> Ints:
    return joint_choices(players, whole_number(name, count, 2))


def _game(payoffs: Floats, levels: Iterable[float]) -> StageGame:
    return StageGame(payoffs, action_names=[_names(levels)] * len(payoffs))


def _names(levels: Iterable[float]) -> list[str]:
    return [f"{level:.6g}" for level in levels]


def _others(name: str, count: int, players: int) -> Ints | None:
    """How many of the others chose each action, in each case; None if the game fits a table."""
    return spreads_if_too_many(players, whole_number(name, count, 2))


def bertrand(
    prices: int = 15,
    players: int = 2,
    quality: float = 2.0,
    outside: float = 0.0,
    cost: float = 1.0,
    mu: float = 0.25,
    margin: float = 0.1,
) -> StageGame:
    """Calvano et al.'s pricing with logit demand, around the Nash and monopoly prices.

    prices: How many evenly spaced prices a firm can choose from.
    quality: The quality of each firm's product.
    outside: The quality of the outside good, which stands for buying from no firm.
    cost: The cost of making a unit.
    mu: How different the products are. Near 0, they are perfect substitutes.
    margin: How far prices reach below Nash and above monopoly, as a share of the gap between those.
    """
    others = _others("prices", prices, players)
    chosen = _choices("prices", prices, players if others is None else 2)
    appeal = real_number("quality", quality) - real_number("outside", outside)
    cost, mu = real_number("cost", cost), real_number("mu", mu, 0, ends="()")
    nash, monopoly = bertrand_prices(int(players), appeal, cost, mu)
    extra = real_number("margin", margin, 0) * (monopoly - nash)
    grid = np.linspace(nash - extra, monopoly + extra, chosen.shape[1])
    if others is not None:
        with np.errstate(divide="ignore"):
            own = (appeal - grid) / mu
            rest = np.logaddexp.reduce(np.log(others) + own, axis=1, keepdims=True, initial=0)
        shares = np.exp(own - np.logaddexp(own, rest))
        return counted_from_rows((grid - cost) * shares, players, _names(grid))
    utilities = (appeal - grid[chosen]) / mu
    shares = np.exp(utilities - np.logaddexp(np.logaddexp.reduce(utilities), 0))
    return _game((grid[chosen] - cost) * shares, grid)


def bertrand_prices(firms: int, appeal: float, cost: float, mu: float) -> tuple[float, float]:
    """The symmetric prices at which the markup is mu over the share that the price setter lacks."""
    from scipy.optimize import brentq
    from scipy.special import expit

    def excess(price: float, owned: int) -> float:
        market = expit((appeal - price) / mu + np.log(firms))
        return (price - cost) * (1 - market * owned / firms) - mu

    highest = max(appeal, cost) + mu * (3 + np.log(firms))
    return brentq(excess, cost, highest, args=1), brentq(excess, cost, highest, args=firms)


def cournot(
    quantities: int = 7, players: int = 2, intercept: float = 13.0, cost: float = 1.0
) -> StageGame:
    """Firms make 0, 1, 2, ... units; the price is the intercept less their total, or 0.

    quantities: How many quantities a firm can choose from.
    intercept: The price when nothing is made.
    cost: The cost of making a unit.
    """
    intercept, cost = real_number("intercept", intercept), real_number("cost", cost)

    def profit(own: Ints, total: Ints) -> Floats:
        return own * (np.maximum(intercept - total, 0) - cost)

    if (others := _others("quantities", quantities, players)) is not None:
        units = np.arange(others.shape[1])
        return counted_from_rows(profit(units, (others @ units)[:, None] + units), players, units)
    made = _choices("quantities", quantities, players)
    return _game(profit(made, made.sum(axis=0)), range(made.shape[1]))


def travellers_dilemma(claims: int = 99, bonus: float = 2.0) -> StageGame:
    """Both get the lower claim of 2, 3, ...; the higher claimant pays the lower a bonus.

    claims: How many claims a player can choose from.
    bonus: What the higher claimant pays the lower.
    """
    claimed = _choices("claims", claims) + 2
    transfer = real_number("bonus", bonus) * np.sign(claimed[::-1] - claimed)
    return _game(claimed.min(axis=0) + transfer, range(2, claimed.shape[1] + 2))


def minimum_effort(
    efforts: int = 7, players: int = 2, benefit: float = 0.2, cost: float = 0.1
) -> StageGame:
    """Everyone benefits from the least effort of 1, 2, ..., and pays for their own.

    efforts: How many levels of effort there are.
    benefit: What each player gets for a unit of the least effort.
    cost: What a player pays for a unit of its own effort.
    """
    benefit, cost = real_number("benefit", benefit), real_number("cost", cost)
    if (others := _others("efforts", efforts, players)) is not None:
        own = np.arange(others.shape[1]) + 1
        least = np.minimum(own, own[(others > 0).argmax(axis=1)][:, None])
        return counted_from_rows(benefit * least - cost * own, players, own)
    effort = _choices("efforts", efforts, players) + 1
    return _game(benefit * effort.min(axis=0) - cost * effort, range(1, effort.shape[1] + 1))


def war_of_attrition(times: int = 10, prize: float = 5.0, cost: float = 1.0) -> StageGame:
    """Both pay for each step until one quits; the other gets the prize, and a tie splits it.

    times: How many times to quit there are, counting from step 0.
    prize: What the player who stays longer gets.
    cost: What each pays for a step.
    """
    quits = _choices("times", times)
    won = real_number("prize", prize) * (np.sign(quits - quits[::-1]) + 1) / 2
    return _game(won - real_number("cost", cost) * quits.min(axis=0), range(quits.shape[1]))


def grab_the_dollar(
    times: int = 10, first: float = 1.0, second: float = 0.0, tie: float = -1.0
) -> StageGame:
    """Each picks a time to grab; first is best, and a tie tears the dollar.

    times: How many times to grab there are.
    first: What the earlier player gets.
    second: What the later player gets.
    tie: What each gets if they grab together.
    """
    grabs = _choices("times", times)
    first, second, tie = map(real_number, ("first", "second", "tie"), (first, second, tie))
    if not first > second > tie:
        raise InputError("grab_the_dollar needs first > second > tie")
    payoffs = np.select([grabs < grabs[::-1], grabs > grabs[::-1]], [first, second], tie)
    return _game(payoffs, range(grabs.shape[1]))


def dispersion(actions: int = 2, players: int = 2) -> StageGame:
    """Common payoffs: the share of the pairs of players who choose differently."""
    if (others := _others("actions", actions, players)) is not None:
        alike = (others * (others - 1) // 2).sum(axis=1, keepdims=True) + others
        pairs = players * (players - 1) / 2
        return counted_from_rows(1 - alike / pairs, players, range(others.shape[1]))
    chosen = _choices("actions", actions, players)
    apart = np.mean([one != other for one, other in itertools.combinations(chosen, 2)], axis=0)
    return StageGame(np.broadcast_to(apart, chosen.shape))


def first_price_auction(bids: int = 19, players: int = 2) -> StageGame:
    """The highest bidder wins a prize worth 1, and pays its own bid. Ties are shared.

    bids: How many bids there are. They are evenly spaced, strictly between 0 and 1.
    """
    return _auction(bids, players, place=1)


def second_price_auction(bids: int = 19, players: int = 2) -> StageGame:
    """The highest bidder wins a prize worth 1, and pays the second bid. Ties are shared.

    bids: How many bids there are. They are evenly spaced, strictly between 0 and 1.
    """
    return _auction(bids, players, place=2)


def _auction(bids: int, players: int, place: int) -> StageGame:
    others = _others("bids", bids, players)
    chosen = _choices("bids", bids, players if others is None else 2)
    levels = np.arange(1, chosen.shape[1] + 1) / (chosen.shape[1] + 1)
    if others is not None:
        highest = ((others > 0) * levels).max(axis=1, keepdims=True)
        price = levels if place == 1 else highest
        chances = (levels >= highest) / (others + 1)
        return counted_from_rows(chances * (1 - price), players, _names(levels))
    wins = chosen == chosen.max(axis=0)
    return _game(wins / wins.sum(axis=0) * (1 - levels[np.sort(chosen, axis=0)[-place]]), levels)


def ordinal_2x2(index: int = 0) -> StageGame:
    """The 78 games in which each player ranks the four outcomes from 1 to 4.

    index: Which game, from 0 to 77. The order is ours, not Rapoport's.
    """
    return StageGame(np.reshape(_ordinal_games()[whole_number("index", index, 0, 77)], (2, 2, 2)))


@functools.cache
def _ordinal_games() -> list[tuple[int, ...]]:
    """The least of each class under swapping rows, columns and players, in increasing order."""
    least = set()
    for ranks in itertools.product(itertools.permutations(range(1, 5)), repeat=2):
        game = np.reshape(ranks, (2, 2, 2))
        forms = (
            seats[:, ::rows, ::columns]
            for seats in (game, game[::-1].transpose(0, 2, 1))
            for rows, columns in itertools.product((1, -1), repeat=2)
        )
        least.add(min(tuple(form.ravel().tolist()) for form in forms))
    return sorted(least)
