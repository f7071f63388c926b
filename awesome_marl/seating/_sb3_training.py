"""Running Stable-Baselines3's own `learn` from a seat.

`learn` wants to own the loop. So the seat draws each action as the library would, and records the
round. When an update is due, `learn` runs on that tape, and is handed the actions already drawn.
Between rounds there is only data, which can be copied, and no thread.
"""

import contextlib
import copy
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.off_policy_algorithm import OffPolicyAlgorithm
from stable_baselines3.common.vec_env import DummyVecEnv

from awesome_marl._errors import InputError, describe_failure
from awesome_marl._types import Floats, Observation
from awesome_marl.equilibria._measures import pure_strategy
from awesome_marl.seating._own_streams import OwnStreams
from awesome_marl.seating._sb3_tape import Round, Tape

_MOST_KNOWN = 256
"""How many observations to keep the network's answer to."""


def make_trainer(
    algorithm: Any, options: Mapping[str, Any], tape: Tape, seed: int, total_timesteps: int
) -> "Trainer":
    streams, env = OwnStreams(seed), DummyVecEnv([lambda: tape])
    # The library writes into the dicts that it is given.
    options = {k: copy.copy(v) if isinstance(v, dict) else v for k, v in options.items()}
    try:
        with streams.in_use():
            model = algorithm(env=env, seed=seed, device="cpu", _init_setup_model=False, **options)
            # Its own seeding would reach the user's GPU streams too.
            with _replaced(model, set_random_seed=model.action_space.seed):
                model._setup_model()
    except Exception as error:  # It refuses options with assertions, and with much else.
        raise InputError(
            f"{algorithm.__name__} cannot be made for a repeated game with these options: "
            f"{describe_failure(error)}"
        ) from error
    model.set_logger(Logger(None, []))  # The default one leaves a folder behind.
    kind = _OffPolicy if isinstance(model, OffPolicyAlgorithm) else _OnPolicy
    return kind(model, tape, streams, total_timesteps)


class Trainer:
    seen: Observation
    """The observation that the next action answers."""

    def __init__(self, model: Any, tape: Tape, streams: OwnStreams, total_timesteps: int) -> None:
        self.model, self._tape, self._streams = model, tape, streams
        self._total_timesteps = total_timesteps
        self.known: dict[bytes, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"known": {}}  # A cache must not change a policy's fingerprint.

    def reseed(self, seed: int) -> None:
        self._streams = OwnStreams(seed)
        self.model.action_space.seed(seed)

    def begin_episode(self, seen: Observation) -> None:
        """The one before, if any, was truncated."""
        self.seen = seen
        if rounds := self._tape.rounds:
            rounds[-1] = rounds[-1]._replace(restart=seen)
        else:  # Its last round has been learned from, with the bootstrap that truncation needs.
            self.model._last_obs = seen[None].copy()
            self.model._last_episode_starts = np.ones(1, dtype=bool)

    def move_on(self, seen: Observation) -> None:
        self.seen = seen

    def record(self, action: int, seen: Observation, reward: float) -> None:
        self.move_on(seen)
        self._tape.rounds.append(Round(action, seen, reward))
        self._learn_if_due()

    def strategy(self, explore: bool) -> Floats:
        raise NotImplementedError

    def draw(self) -> int:
        """It takes from the streams just what the library would."""
        raise NotImplementedError

    def _learn_if_due(self) -> None:
        raise NotImplementedError

    def _answer(self) -> Any:
        if (key := self.seen.tobytes()) not in self.known:
            if len(self.known) >= _MOST_KNOWN:
                self.known.clear()
            with self._running(), torch.no_grad():
                self.model.policy.set_training_mode(False)
                self.known[key] = self._ask_network()
        return self.known[key]

    def _ask_network(self) -> Any:
        raise NotImplementedError

    def _learn(self, updates: bool) -> None:
        model = self.model

        def note_progress(rounds: int, _: int) -> None:
            model._total_timesteps = total = self._total_timesteps
            type(model)._update_current_progress_remaining(model, min(rounds, total), total)

        progress = _replaced(model, _update_current_progress_remaining=note_progress)
        with self._running(), torch.enable_grad(), progress:
            model.learn(len(self._tape.rounds), log_interval=None, reset_num_timesteps=False)
        if self._tape.rounds:
            raise InputError("the seat's model was given another env; give that to a copy of it")
        model.start_time = 0  # A tournament would take the time for a change in the policy.
        if updates:
            self.known.clear()
            if not self._is_finite():
                raise self._diverged()

    @contextlib.contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with self._streams.in_use():
                yield
        except (ValueError, RuntimeError) as error:
            if "found invalid values" in str(error) or not self._is_finite():
                raise self._diverged() from error
            raise

    def _is_finite(self) -> bool:
        weights = self.model.policy.parameters()
        return all(np.isfinite(it.detach().numpy()).all() for it in weights)

    def _diverged(self) -> InputError:
        return InputError(
            f"{type(self.model).__name__} has NaN or infinite weights or outputs after "
            f"{self.model.num_timesteps:,} rounds. Try a lower learning_rate, or smaller rewards"
        )


class _OnPolicy(Trainer):
    _hidden: Any = None
    """A recurrent actor's state before it reads `seen`. None is a blank one."""

    @property
    def _is_recurrent(self) -> bool:
        return hasattr(self.model.policy, "lstm_hidden_state_shape")

    def begin_episode(self, seen: Observation) -> None:
        super().begin_episode(seen)
        self._hidden = None
        self.known.clear()

    def move_on(self, seen: Observation) -> None:
        if self._is_recurrent:
            self._hidden = self._answer()[1]
            self.known.clear()
        super().move_on(seen)

    def strategy(self, explore: bool) -> Floats:
        chances = self._answer()[0].numpy()[0].astype(np.float64)
        if explore:
            return chances / chances.sum()
        return pure_strategy(int(chances.argmax()), len(chances))

    def draw(self) -> int:
        chances = self._answer()[0]
        with self._running():
            return int(torch.multinomial(chances, 1, True))

    def _ask_network(self) -> Any:
        network, seen = self.model.policy, torch.tensor(self.seen[None])
        if not self._is_recurrent:
            return network.get_distribution(seen).distribution.probs, None
        hidden = self._hidden or (torch.zeros(network.lstm_hidden_state_shape),) * 2
        answer, hidden = network.get_distribution(seen, hidden, torch.zeros(1))
        return answer.distribution.probs, hidden

    def _learn_if_due(self) -> None:
        if len(rounds := self._tape.rounds) < self.model.n_steps:
            return
        chooser = self.model.policy.action_dist
        afresh = chooser.sample

        def sample() -> Any:
            return torch.tensor([rounds[0].action]) if rounds else afresh()

        with _replaced(chooser, sample=sample):
            self._learn(updates=True)
        chooser.distribution = None  # It holds a graph of gradients, which cannot be copied.


class _OffPolicy(Trainer):
    """It learns from each round at once, since its exploration changes with each."""

    def begin_episode(self, seen: Observation) -> None:
        super().begin_episode(seen)
        if (buffer := self.model.replay_buffer) is not None and buffer.size():
            buffer.dones[buffer.pos - 1] = True  # Returns of several steps must stop here.
            buffer.timeouts[buffer.pos - 1] = buffer.handle_timeout_termination

    def strategy(self, explore: bool) -> Floats:
        model, n_actions = self.model, int(self.model.action_space.n)
        is_warming_up = model.num_timesteps < model.learning_starts
        rate = (1.0 if is_warming_up else model.exploration_rate) if explore else 0.0
        return (1 - rate) * pure_strategy(self._answer(), n_actions) + rate / n_actions

    def draw(self) -> int:
        with self._running():
            return int(self.model._sample_action(self.model.learning_starts)[0][0])

    def _ask_network(self) -> Any:
        return int(self.model.policy.predict(self.seen, deterministic=True)[0])

    def _learn_if_due(self) -> None:
        model, action = self.model, np.array([self._tape.rounds[0].action])
        period = model.train_freq.frequency
        steps = period if model.gradient_steps < 0 else model.gradient_steps
        is_due = (model.num_timesteps + 1) % period == 0
        with _replaced(
            model,
            train_freq=model.train_freq._replace(frequency=1),
            gradient_steps=steps if is_due else 0,
            _sample_action=lambda *_: (action, action),
        ):
            self._learn(updates=is_due)


@contextlib.contextmanager
def _replaced(owner: object, **attributes: object) -> Iterator[None]:
    """Only for a while, so that a model which is saved has nothing of the seat's in it."""
    own = vars(owner)
    before = {name: own[name] for name in attributes if name in own}
    own.update(attributes)
    try:
        yield
    finally:
        for name in attributes.keys() - before.keys():
            del own[name]
        own.update(before)
