"""Other libraries' agents as policies.

Each function returns a factory, which `play`, `tournament`, `make_policy` and the seating wrappers
accept wherever they accept a policy's name.

`player` is the seat that the agent was made for. In another, it is shown the game as if it sat
there, or refused if the game is not symmetric. `own_first` says that its own action comes first.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol

import cloudpickle
import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError, brief
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike
from awesome_marl.learning._protocol import Policy
from awesome_marl.seating import _sb3_env
from awesome_marl.seating._adapter_base import UNKNOWN_HOME, Adapter, named_factory
from awesome_marl.seating._openspiel_policy import _OpenSpiel, makes_agents
from awesome_marl.seating._sb3_learner import SB3
from awesome_marl.seating._sb3_options import is_algorithm
from awesome_marl.seating._sb3_policy import _StableBaselines
from awesome_marl.seating._viewpoint import Home, checked_home
from awesome_marl.seating.text._policy import TextPolicy

Factory = Callable[..., Policy]


class _Sb3Model(Protocol):
    @property
    def policy(self) -> object: ...


class _OpenSpielAgent(Protocol):
    @property
    def step(self) -> Callable[..., object]: ...


def from_function(
    function: Callable[[Observation], int | str],
    *,
    memory: int = 1,
    player: int | None = None,
    own_first: bool = False,
) -> Factory:
    """Make a policy from a function of the observation.

    Parameters
    ----------
    function : callable
        It takes an observation, and returns an action or its name.
    memory : int, default 1
        The past rounds in an observation.
    player : int, optional
        The seat that it was made for. In another seat, it is shown the game as if it sat there.
    own_first : bool, default False
        Whether its own action comes first in an observation.

    Examples
    --------
    >>> copycat = am.from_function(lambda seen: int(seen[4]), own_first=True)
    >>> am.play("coordination", ["cycle(actions=[1])", copycat], 100).mean_rewards
    array([0.99, 0.99])
    """
    memory, home = whole_number("memory", memory, 1), checked_home(player, own_first)
    name = getattr(function, "__name__", "function")
    return named_factory(_Function, name, function=function, memory=memory, home=home)


def from_sb3(
    model: _Sb3Model | type,
    *,
    deterministic: bool = False,
    player: int | None = None,
    own_first: bool | None = None,
    env: object = None,
    **options: object,
) -> Factory:
    """Make a policy from a Stable-Baselines3 model, or from an algorithm's class.

    A trained model learns no further. A class starts afresh in each match, and learns as it plays.

    A recurrent model, such as sb3-contrib's `RecurrentPPO`, carries its state from round to round,
    and starts each match or episode with a blank one.

    Parameters
    ----------
    model : model or class
        A model is copied as it is now. A class, such as `PPO`, takes only `**options`.
    deterministic : bool, default False
        Whether an actor-critic plays its likeliest action, and does not sample. DQN is always
        greedy.
    player : int, optional
        The seat that it was trained in. The default comes from our Gymnasium env, if it was trained
        there.
    own_first : bool, optional
        Whether it sees its own action first. The default comes from that env too.
    env : VecEnv, optional
        The env whose frame stacking and normalising to repeat. The default is the model's own.
    **options
        For a class: its own options, and the seat's `memory`, `reward_units`, `total_timesteps`
        and `net_arch`. `awesome-marl list sb3` describes those four.

    Examples
    --------
    >>> from stable_baselines3 import PPO
    >>> model = PPO("MlpPolicy", "awesome_marl/RepeatedGame-v0")
    >>> am.play("rock_paper_scissors", [am.from_sb3(model), "uniform"], 10).rounds
    10
    >>> result = am.play("chicken", [am.from_sb3(PPO, n_steps=64), "uniform"], 64)
    >>> result.policies[0].model.num_timesteps
    64
    """
    if isinstance(model, type) and is_algorithm(model):
        if deterministic or any(it is not None for it in (player, own_first, env)):
            raise InputError("deterministic, player, own_first and env are for a trained model")
        return named_factory(SB3, model.__name__, name=model, **options)
    if options:
        raise InputError(f"from_sb3 takes {min(options)!r} only with an algorithm's class")
    if not hasattr(model, "policy"):
        raise InputError(f"from_sb3 takes a model, such as PPO.load(path), not {brief(model)}")
    steps = _sb3_env.steps_of(model, getattr(model, "env", None) if env is None else env)
    # A snapshot, by pickling: deepcopy refuses the tensors that training leaves in the policy.
    network = cloudpickle.loads(cloudpickle.dumps(model.policy)).to("cpu")
    network.set_training_mode(False)
    network.requires_grad_(False)
    seat = getattr(network.action_space, "awesome_marl_seat", {})
    home = checked_home(
        seat.get("player") if player is None else player,
        seat.get("own_first", False) if own_first is None else own_first,
    )
    options = {"network": network, "deterministic": deterministic, "home": home, "steps": steps}
    return named_factory(_StableBaselines, type(model).__name__, **options)


def from_openspiel(
    agent: _OpenSpielAgent | Callable[..., _OpenSpielAgent],
    *,
    learn: bool = True,
    player: int | None = None,
    episode_length: float | None = None,
) -> Factory:
    """Make a policy from an OpenSpiel `rl_agent`, with our observation as its information state.

    The game never ends, so give a learner a discount below 1.

    Parameters
    ----------
    agent : agent or callable
        An agent, which each match copies, or a callable that takes `player_id` and `num_actions`.
    learn : bool, default True
        False only evaluates it.
    player : int, optional
        The seat that it was made for. In another seat, it is shown the game as if it sat there.
    episode_length : int, optional
        The agent is told that an episode has ended after every so many rounds, or never if this is
        `math.inf`. The default is 100 for OpenSpiel's agents that need episodes to learn, such as
        `PolicyGradient` and `NFSP`, and never for any other.

    Examples
    --------
    >>> from open_spiel.python.algorithms.tabular_qlearner import QLearner
    >>> am.play("chicken", [am.from_openspiel(QLearner), "uniform"], 10).rounds
    10
    """
    home = None if player is None and makes_agents(agent) else checked_home(player, False)
    options: dict[str, Any] = {"agent": agent, "learn": learn, "home": home}
    if episode_length == math.inf:
        options["episode_length"] = math.inf
    elif episode_length is not None:  # Stored fingerprints lack the default.
        options["episode_length"] = whole_number("episode_length", episode_length, 1)
    return named_factory(_OpenSpiel, "openspiel", **options)


def is_adapter(source: object) -> bool:
    return getattr(source, "func", None) in (_Function, _StableBaselines, _OpenSpiel)


def lacks_a_home(source: Any) -> bool:
    home = source.keywords.get("home") if is_adapter(source) else None
    return home is not None and home.is_unknown


def frozen_adapter(policy: Any, explore: bool) -> Policy:
    """It changes `policy`, which must be a copy."""
    if isinstance(policy, _StableBaselines):
        policy._known = {}
        if not explore:
            policy._stop_sampling()
    elif isinstance(policy, _OpenSpiel):
        if explore and policy._learn:
            raise InputError("OpenSpiel's agents explore only while they learn; pass explore=False")
        policy._learn, policy._source = False, policy.agent
        policy._step(policy._layout.initial(), None)
    elif not isinstance(policy, _Function | TextPolicy):
        raise InputError(
            f"{type(policy).__name__} cannot tell learning from playing, so it cannot be frozen"
        )
    return policy


class _Function(Adapter):
    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        function: Any,
        memory: int,
        home: Home = UNKNOWN_HOME,
    ) -> None:
        super().__init__(game, player, seed)
        self._function, self.observation_memory = function, memory
        self._sit(getattr(function, "__name__", "the function"), home)

    def _start(self) -> None:
        """It keeps no state."""

    def act(self, observation: Observation) -> int:
        rounds = np.reshape(observation, (-1, self._layout.width))
        return self._function(rounds[: self.observation_memory, self._order].ravel())

    def observe(self, observation: Observation, reward: float) -> None:
        """It does not learn."""
