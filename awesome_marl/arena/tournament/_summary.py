"""Stored matches, summed as they stream past, into what rankings and figures need."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import PATH_SHAPES, Outcome
from awesome_marl.equilibria._nash import pure_equilibria
from awesome_marl.games._stage_game import StageGame

_MOST_PATH_GAMES = 4
_MOST_REASONS = 3


class Mean:
    """Running means in the cells of an array. A cell that got nothing is NaN."""

    def __init__(self, *shape: int) -> None:
        self._sums, self.counts = np.zeros(shape), np.zeros(shape, dtype=np.int32)

    def add(self, index: tuple[int, ...], value: Any) -> None:
        self._sums[index] += value
        self.counts[index] += 1

    def add_known(self, index: tuple[int, ...], values: Floats) -> None:
        """For curves, which are NaN after a match has ended."""
        is_known = values == values
        self._sums[index] += np.where(is_known, values, 0)
        self.counts[index] += is_known

    def values(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self._sums / self.counts


class Summary:
    """Arrays are indexed by seed first, then by policy."""

    def __init__(self, store: Store) -> None:
        settings = store.settings
        if not settings:
            raise InputError(f"the tournament in {store.folder} never started")
        self.games, self.policies = store.games, store.policies
        self.rounds, self.seeds = settings["rounds"], settings["seeds"]
        self.settings, self.terms, self.field = settings, store.terms, store.field
        self.checkpoints = np.array(settings["checkpoints"])
        self._policy_index = {label: index for index, label in enumerate(self.policies)}
        self._game_index = {label: index for index, label in enumerate(self.games)}
        n_policies = len(self.policies)
        n_rivals = n_policies if self.field.is_common else 1

        self.rewards = Mean(self.seeds, n_policies, len(self.games), n_rivals)
        """Normalised mean reward by game and opponent. Without a common field, all share one."""
        most_seats = max(game.n_players for game in self.games.values())
        self.seat_rewards = Mean(n_policies, n_rivals, len(self.games), most_seats)
        """The same over all seeds, by policy, opponent, game and seat."""
        self.seat_payoffs = Mean(n_policies, n_rivals, len(self.games), 2)
        """Likewise in the games' own units, for those of two players."""
        self.reward_curves, self.probe_gains, self.self_play_gains = (
            Mean(self.seeds, n_policies, len(self.checkpoints)) for _ in range(3)
        )
        self.probe_regrets = Mean(n_policies)
        """Regret a round, as a share of the payoff range."""
        self.probe_settling: dict[str, list[float | None]] = defaultdict(list)
        self.self_play_settling: dict[str, list[float | None]] = defaultdict(list)
        self.paths: dict[str, dict[str, Floats]] = {game: {} for game in self._path_games()}
        """Both strategies over the first seed's self-play, by game and policy."""
        self.scores: Floats | None = None
        """By seed and policy, once `standings` has fitted them."""
        self.statuses: Counter[str] = Counter()
        self.problems: Counter[tuple[str, str, str]] = Counter()
        """Matches that were not played, by status, game and reason."""
        self.unmeasured: set[str] = set()
        """Some reasons for which a user's metric failed."""
        self._suspects: dict[tuple[str, str, str], set[str]] = {}

        for outcome in store.outcomes():
            self._add(outcome)
        self.pending = self.field.count_matches(self.games, self.seeds) - self.statuses.total()

    def suspects(self, problem: tuple[str, str, str]) -> list[str]:
        """The policies that were in every match with this problem."""
        return sorted(self._suspects[problem])

    def _path_games(self) -> list[str]:
        """Small games whose paths are worth seeing: those with no pure equilibrium, if there are
        any, and the classics before members of a family."""
        tables = {name: game for name, game in self.games.items() if type(game) is StageGame}
        small = [name for name, game in tables.items() if game.action_counts in PATH_SHAPES]
        mixed = [name for name in small if not len(pure_equilibria(self.games[name]))]
        chosen = sorted(mixed or small[:1], key=lambda name: "(" in name)[:_MOST_PATH_GAMES]
        return sorted(chosen, key=lambda name: -self.games[name].action_counts[0])

    def _add(self, outcome: Outcome) -> None:
        match, metrics, curves = outcome.match, outcome.metrics, outcome.curves
        self.statuses[outcome.status] += 1
        if metrics is None or curves is None:
            problem = outcome.status, match.game, outcome.reason
            self.problems[problem] += 1
            labels = set(match.labels)
            self._suspects[problem] = self._suspects.get(problem, labels) & labels
            return
        game, seats = self.games[match.game], metrics["seats"]
        n, at = game.n_players, self._game_index[match.game]
        rewards, gains, strategies = curves[:, :n], curves[:, n : 2 * n], curves[:, 2 * n :]
        rounds = metrics["match"].get("rounds", self.rounds)
        if outcome.reason and len(self.unmeasured) < _MOST_REASONS:
            self.unmeasured.add(outcome.reason)
        shows_strategies = metrics["match"]["nash_conv"] is not None
        for seat, label, opponent in self.field.scored_seats(match.lineup):
            policy = self._policy_index[label]
            if opponent is not None:
                rival = self._policy_index[opponent] if self.field.is_common else 0
                reward, by_seat = seats["mean_reward_normalised"][seat], (policy, rival, at, seat)
                self.rewards.add((match.seed, policy, at, rival), reward)
                self.seat_rewards.add(by_seat, reward)
                if n == 2 and (payoff := seats["mean_reward"][seat]) is not None:
                    self.seat_payoffs.add(by_seat, payoff)
                self.reward_curves.add_known((match.seed, policy), rewards[:, seat])
                continue
            if (regret := seats["regret"][seat]) is not None:
                self.probe_regrets.add((policy,), regret / game._scales[seat] / rounds)
            if shows_strategies:
                self.probe_gains.add_known((match.seed, policy), gains[:, seat])
                self.probe_settling[label].append(seats["rounds_until_settled"][seat])
        if len(set(match.lineup)) == 1 and shows_strategies:
            label = match.labels[0]
            policy = self._policy_index[label]
            self.self_play_gains.add_known((match.seed, policy), gains.max(axis=1))
            self.self_play_settling[label].append(metrics["match"]["rounds_until_settled"])
            if match.game in self.paths:
                self.paths[match.game].setdefault(label, strategies)
