"""PPO and A2C, as Stable-Baselines3 has them. They see joint actions and their own rewards."""

import math
from collections.abc import Sequence

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints
from awesome_marl.policies.deep import _network, _optimiser
from awesome_marl.policies.deep._base import NeuralLearner, greedy, present_outputs, remember
from awesome_marl.policies.deep._policy_gradient import (
    ActorCriticState,
    Options,
    Rollout,
    softmax,
    train,
)

_ADAM_EPSILON = 1e-5
_HIDDEN_GAIN, _ACTOR_GAIN, _CRITIC_GAIN = math.sqrt(2), 0.01, 1.0
_MOST_STEPS, _MOST_EPOCHS = 10_000_000, 10_000


class _ActorCritic(NeuralLearner):
    def _begin_training(
        self, n_steps: int, settings: _optimiser.Settings, options: Options
    ) -> None:
        self._begin_with(
            experience=self._new_experience("n_steps", n_steps),
            actor=self._new_network(self.n_actions, False, settings),
            critic=self._new_network(1, False, settings),
            rollout=Rollout(n_steps, self.n_actions),
            options=options,
        )

    def after_reset(self) -> None:
        for network, last_gain in ((self.me.actor, _ACTOR_GAIN), (self.me.critic, _CRITIC_GAIN)):
            layers = [_orthogonal(self.me.rng, *layer.shape) for layer in _network.layers(network)]
            _network.load(
                network, [_HIDDEN_GAIN * it for it in layers[:-1]] + [last_gain * layers[-1]]
            )
        self._choose()

    @staticmethod
    def rule(me: ActorCriticState, actions: Ints, reward: float) -> None:
        remember(me, actions, reward)
        if me.experience.rounds % len(me.experience.rewards) == 0:
            train(me)
        softmax(present_outputs(me), me.strategy)

    def _strategies(self, outputs: Floats, explore: bool) -> Floats:
        weights = np.exp(outputs - outputs.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True) if explore else greedy(outputs)


class PPO(_ActorCritic):
    """Proximal policy optimisation (Schulman et al., 2017), with Stable-Baselines3's rules.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : float, default 0.0003
        Adam's step.
    n_steps : int, default 2,048
        The rounds in a rollout. It learns after each.
    batch_size : int, default 64
        The rounds in one step of the optimiser.
    n_epochs : int, default 10
        The passes over each rollout.
    gamma : float, default 0.99
        The discount.
    gae_lambda : float, default 0.95
        How far an estimate of advantage follows real rewards, and not the critic.
    clip_range : float, default 0.2
        How far from 1 the ratio of an action's new chance to its old one is pushed.
    clip_range_vf : float, optional
        How far the critic's value is pushed. By default there is no limit.
    normalize_advantage : bool, default True
        Whether each batch's advantages are given a mean of 0 and a deviation of 1.
    ent_coef, vf_coef : float, default 0 and 0.5
        The weights of the entropy and of the critic's error in the loss.
    max_grad_norm : float, default 0.5
        A longer gradient is shortened to this.
    target_kl : float, optional
        An update stops once the strategy has moved by 1.5 times this divergence.
    net_arch : list of int, default [64, 64]
        The widths of the hidden tanh layers, of the actor and of the critic.
    memory : int, default 1
        The past rounds that it sees.
    reward_units : {"range", "game"}, default "range"
        Whether it sees rewards mapped onto [0, 1], or as the game pays them.
    """

    about = About(
        "ppo",
        source="Schulman et al., 2017",
        knows="payoff range",
        sees="joint actions, own reward",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: float = 3e-4,
        n_steps: int = 2048,
        batch_size: int = 64,
        n_epochs: int = 10,
        gamma: float = 0.99,
        gae_lambda: float = 0.95,
        clip_range: float = 0.2,
        clip_range_vf: float | None = None,
        normalize_advantage: bool = True,
        ent_coef: float = 0.0,
        vf_coef: float = 0.5,
        max_grad_norm: float = 0.5,
        target_kl: float | None = None,
        net_arch: Sequence[int] = (64, 64),
        memory: int = 1,
        reward_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed, gamma, max_grad_norm, net_arch, memory, reward_units)
        shared = _loss_options(gae_lambda, ent_coef, vf_coef, normalize_advantage)
        least = 2 if normalize_advantage else 1
        options = Options(
            *shared,
            kit.whole_number("batch_size", batch_size, least, _MOST_STEPS),
            kit.whole_number("n_epochs", n_epochs, 1, _MOST_EPOCHS),
            kit.real_number("clip_range", clip_range, 0),
            _limit("clip_range_vf", clip_range_vf),
            _limit("target_kl", target_kl),
        )
        n_steps = kit.whole_number("n_steps", n_steps, least, _MOST_STEPS)
        settings = _optimiser.adam(learning_rate, _ADAM_EPSILON)
        self._begin_training(n_steps, settings, options)


class A2C(_ActorCritic):
    """Advantage actor-critic (Mnih et al., 2016), with Stable-Baselines3's rules.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : float, default 0.0007
        The optimiser's step.
    n_steps : int, default 5
        The rounds in a rollout. It takes one step after each.
    gamma : float, default 0.99
        The discount.
    gae_lambda : float, default 1
        How far an estimate of advantage follows real rewards, and not the critic.
    ent_coef, vf_coef : float, default 0 and 0.5
        The weights of the entropy and of the critic's error in the loss.
    max_grad_norm : float, default 0.5
        A longer gradient is shortened to this.
    rms_prop_eps : float, default 1e-5
        What RMSprop adds to its divisor.
    use_rms_prop : bool, default True
        False takes Adam.
    normalize_advantage : bool, default False
        Whether each rollout's advantages are given a mean of 0 and a deviation of 1.
    net_arch : list of int, default [64, 64]
        The widths of the hidden tanh layers, of the actor and of the critic.
    memory : int, default 1
        The past rounds that it sees.
    reward_units : {"range", "game"}, default "range"
        Whether it sees rewards mapped onto [0, 1], or as the game pays them.
    """

    about = PPO.about._replace(name="a2c", source="Mnih et al., 2016")

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: float = 7e-4,
        n_steps: int = 5,
        gamma: float = 0.99,
        gae_lambda: float = 1.0,
        ent_coef: float = 0.0,
        vf_coef: float = 0.5,
        max_grad_norm: float = 0.5,
        rms_prop_eps: float = 1e-5,
        use_rms_prop: bool = True,
        normalize_advantage: bool = False,
        net_arch: Sequence[int] = (64, 64),
        memory: int = 1,
        reward_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed, gamma, max_grad_norm, net_arch, memory, reward_units)
        shared = _loss_options(gae_lambda, ent_coef, vf_coef, normalize_advantage)
        n_steps = kit.whole_number("n_steps", n_steps, 2 if normalize_advantage else 1, _MOST_STEPS)
        epsilon = kit.real_number("rms_prop_eps", rms_prop_eps, 0, ends="(]")
        settings = _optimiser.rms_prop(learning_rate, epsilon)
        if not kit.true_or_false("use_rms_prop", use_rms_prop):
            settings = _optimiser.adam(learning_rate, _ADAM_EPSILON)
        options = Options(*shared, batch_size=n_steps)
        self._begin_training(n_steps, settings, options)


def _loss_options(
    gae_lambda: float, ent_coef: float, vf_coef: float, normalize_advantage: bool
) -> tuple[float, float, float, bool]:
    return (
        kit.real_number("gae_lambda", gae_lambda, 0, 1),
        kit.real_number("ent_coef", ent_coef),
        kit.real_number("vf_coef", vf_coef, 0),
        kit.true_or_false("normalize_advantage", normalize_advantage),
    )


def _limit(name: str, limit: float | None) -> float:
    return math.inf if limit is None else kit.real_number(name, limit, 0, ends="(]")


def _orthogonal(rng: np.random.Generator, height: int, width: int) -> Floats:
    """A layer with orthonormal rows or columns, as PyTorch draws one, and then biases of 0."""
    shape = height - 1, width
    rotation, triangle = np.linalg.qr(rng.standard_normal((max(shape), min(shape))))
    weights = rotation * np.sign(triangle.diagonal())
    return np.vstack([weights if weights.shape == shape else weights.T, np.zeros(width)])
