"""Where the fields of the three large AWESOMEs were in version 3, and where they are now.

An entry is `old=new`, or one name if that has not changed. `old=part.` keeps its name in another
part, and `old=` is gone. The order is that of version 3, on which fingerprints depend.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

_FREE_PLAY = "plan payoffs=table. coarse_payoffs=table.coarse guard forecasts selection steady"
_FREE_PLAY += " changes leading"
_INFORMED = "places=labels. joint=labels. skeleton"
_FIELDS = {
    "SafeAwesome": f"{_INFORMED} {_FREE_PLAY}",
    "CuriousAwesome": f"""skeleton talk talk_again_at=talk.again_at has_heard_noise=talk. estimates
        solver=optimism. seen=optimism. {_FREE_PLAY}""",
    "CooperativeAwesome": f"""{_INFORMED} {_FREE_PLAY} accord model planner reply=steering.
        bettors=steering. learners_until=steering. trial_until=steering. is_in_debt=steering.
        is_planning=steering.""",
}
_GROUPS = {
    "skeleton": """phase age next_test=equilibrium. free_until restarts calls=
        equilibrium=equilibrium.profile counts=equilibrium. zeros=equilibrium. surpluses=ledgers.
        ledgers=ledgers.totals equilibrium_rounds=ledgers.rounds""",
    "guard": "maximin=table. value=table. allowance ledger rounds",
    "forecasts": """second_guess=table. rival_payoffs=table. n_others bases lengths codes starts
        slots_now keys sums plain_decays plain_sums advice""",
    "steady": """maximin=table. strategy totals action rounds log_wealth=bettors.
        trust_until=bettors.""",
    "talk": "strides places digits slot passes began message said_noisy heard heard_noisy",
    "estimates": "means squares visits due is_noisy bonus= prior_visits all_due",
    "accord": """joints=deal. shares=deal. credits=deal. step=deal. until=deal. is_opening
        has_passed is_offer calls=roll_call. block=roll_call. misses=roll_call.
        context=sequences.history counts=sequences. evidence=sequences.""",
    "model": """rows=model.lines expected counts visits first_weights weights prior_rounds parts
        forecast state log_score recent drift""",
}
_CALL = (0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0)
_PROVIDED = ("rounds", "wants_python", "player", "sizes", "rng", "tie")

Fields = dict[str, Any]


def into_parts(policy: Any, kind: type) -> None:
    for name in ("_me", "_initial"):
        old = getattr(policy, name)
        new = _moved(old, list(_moves(_FIELDS[kind.__name__])))
        new["bettors"]["rounds"] = new["steady"]["rounds"]
        new["forecasts"]["advice"] = new["forecasts"]["advice"].astype(np.uint32)
        if kind.__name__ == "SafeAwesome":
            new["calls"] = old["skeleton"]["calls"]
        setattr(policy, name, new)


def out_of_parts(state: Fields, kind: type) -> None:
    """The reverse, on a policy's pickled state. Fields that were added since are left out."""
    listed, sizes = _FIELDS[kind.__name__], state["game"].action_counts
    if len(state["game"]._successors):
        listed = f"{_FREE_PLAY} {_INFORMED}"
    profile = zip(state["_initial"]["equilibrium"]["profile"], sizes, strict=True)
    likeliest = [np.argsort(-row[:size].round(6), kind="stable")[:2] for row, size in profile]
    calls = np.array([two[np.roll(_CALL, -seat) % len(two)] for seat, two in enumerate(likeliest)])
    moves = [(new or f"gone.{old.partition('.')[2]}", old) for old, new in _moves(listed)]
    if state["_pickle_version"] == 2:  # Two fields came earlier then.
        for name, follows in (("plan", "skeleton.phase"), ("steady.rounds", "steady.action")):
            moves.insert([old for _, old in moves].index(follows), (name, name))
    for name, zero in (("_me", np.float64(0)), ("_initial", 0.0)):
        fields = {key: value for key, value in state[name].items() if key != "calls"}
        state[name] = _moved(fields | {"gone": {"calls": calls, "bonus": zero}}, moves)
        state[name]["forecasts"]["advice"] = fields["forecasts"]["advice"].astype(np.int64)
    me = state["_me"]
    state["_me"] = {name: me[name] for name in (*_PROVIDED, *sorted(me))}


def _moves(listed: str, group: str = "") -> Iterator[tuple[str, str]]:
    for entry in listed.split():
        name, is_moved, new = entry.partition("=")
        if not group and name in _GROUPS:
            yield from _moves(_GROUPS[name], f"{name}.")
        elif not is_moved:
            yield group + name, group + name
        else:
            yield group + name, new + name if new.endswith(".") else new


def _moved(fields: Fields, moves: list[tuple[str, str]]) -> Fields:
    """Fields that no move names come last, as they are."""
    moved: Fields = {}
    for source, target in moves:
        (group, _, name), (new_group, _, new_name) = source.rpartition("."), target.rpartition(".")
        if target:
            home = moved.setdefault(new_group, {}) if new_group else moved
            home[new_name] = (fields[group] if group else fields)[name]
    named = {source.partition(".")[0] for source, _ in moves}
    return moved | {name: value for name, value in fields.items() if name not in named}
