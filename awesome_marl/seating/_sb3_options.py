"""Finding a Stable-Baselines3 algorithm, and checking the options that it takes on trust."""

import functools
import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from awesome_marl._checks import one_of, real_number, true_or_false, whole_number
from awesome_marl._errors import InputError, brief, import_extra, suggest

_CORE = ("A2C", "DQN", "PPO")
_CONTRIB = ("QRDQN", "RecurrentPPO", "TRPO")
_OURS = ("memory", "net_arch", "reward_units", "total_timesteps")
_REFUSED = {
    "env": "the match is its env",
    "device": "it runs on the processor, so that a seed repeats",
    "verbose": "a seat keeps no log",
    "tensorboard_log": "a seat keeps no log",
    "optimize_memory_usage": "that buffer cannot bootstrap at the end of an episode",
    "_init_setup_model": "the seat sets the model up",
}
_SCHEDULED = ("learning_rate", "clip_range", "clip_range_vf")

_share = functools.partial(real_number, low=0, high=1)
_size = functools.partial(real_number, low=0)
_positive = functools.partial(real_number, low=0, ends="(]")
_count = functools.partial(whole_number, low=1)
_CHECKS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(("gamma", "gae_lambda", "tau"), _share),
    **dict.fromkeys(("exploration_initial_eps", "exploration_final_eps"), _share),
    **dict.fromkeys(("learning_rate", "vf_coef", "rms_prop_eps"), _size),
    **dict.fromkeys(("clip_range", "clip_range_vf", "target_kl"), _positive),
    **dict.fromkeys(("exploration_fraction", "max_grad_norm"), _positive),
    **dict.fromkeys(("n_steps", "n_epochs", "batch_size", "buffer_size"), _count),
    "target_update_interval": _count,
    "ent_coef": real_number,
    "learning_starts": whole_number,
    "gradient_steps": functools.partial(whole_number, low=-1),
}


def is_algorithm(source: object) -> bool:
    ancestors = source.__mro__ if isinstance(source, type) else ()
    return any(it.__module__ == "stable_baselines3.common.base_class" for it in ancestors)


def checked_algorithm(name: Any) -> Any:
    if not is_algorithm(name):
        one_of("Stable-Baselines3 algorithm", name, _CORE + _CONTRIB)
    library = import_extra("stable_baselines3", "sb3")
    if name in _CONTRIB:
        try:
            library = importlib.import_module("sb3_contrib")
        except ImportError as error:
            raise InputError(f"{name} needs sb3-contrib; run: pip install sb3-contrib") from error
    algorithm = getattr(library, name) if isinstance(name, str) else name
    if not hasattr(algorithm, "collect_rollouts"):
        raise InputError(f"{algorithm.__name__} does not learn from rollouts, so it cannot sit")
    if "use_masking" in inspect.signature(algorithm.learn).parameters:
        raise InputError(f"every action is always legal, so use PPO for {algorithm.__name__}")
    return algorithm


def checked_options(algorithm: Any, given: Mapping[str, Any], net_arch: object) -> dict[str, Any]:
    """The keywords for its constructor, but for those that the seat supplies."""
    parameters = inspect.signature(algorithm).parameters
    takes_any = any(it.kind is it.VAR_KEYWORD for it in parameters.values())
    is_recurrent = "MlpLstmPolicy" in algorithm.policy_aliases
    options: dict[str, Any] = {"policy": "MlpLstmPolicy" if is_recurrent else "MlpPolicy"}
    for key, value in given.items():
        if key in _REFUSED:
            raise InputError(f"sb3 does not take {key}: {_REFUSED[key]}")
        if key not in parameters and not takes_any:
            hint = suggest(key, {*parameters, *_OURS} - _REFUSED.keys())
            raise InputError(f"{algorithm.__name__} has no option {key!r}. {hint}")
        options[key] = _checked(key, value, getattr(parameters.get(key), "default", None))
    if net_arch is not None:
        if "net_arch" in (others := options.get("policy_kwargs") or {}):
            raise InputError("give net_arch either by itself or in policy_kwargs, not both")
        options["policy_kwargs"] = others | {"net_arch": _checked_layers(net_arch)}
    return options


def _checked(key: str, value: Any, default: object) -> object:
    if (value is None and default is None) or (key in _SCHEDULED and callable(value)):
        return value
    if key == "train_freq":
        is_in_steps = isinstance(value, list | tuple) and list(value[1:]) == ["step"]
        return _count("train_freq, which counts rounds,", value[0] if is_in_steps else value)
    if key.endswith("_kwargs") and not isinstance(value, dict):
        raise InputError(f"{key} must be a dict, not {brief(value)}")
    if isinstance(default, bool):
        return true_or_false(key, value)
    return _CHECKS[key](key, value) if key in _CHECKS else value


def _checked_layers(layers: object) -> object:
    if isinstance(layers, dict):
        parts = ("pi", "vf")
        return {one_of("net_arch key", k, parts): _checked_layers(v) for k, v in layers.items()}
    if not isinstance(layers, list | tuple):
        raise InputError(f"net_arch must list the layers' widths, not {brief(layers)}")
    return [_count("a width in net_arch", width) for width in layers]
