"""A stored match is played again for a new metric or a trace. That must not lose what it had."""

from awesome_marl.arena.tournament._keeper import Keeper
from awesome_marl.arena.tournament._spot_check import agree
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import Outcome


def store_outcomes(store: Store, keeper: Keeper, outcomes: list[Outcome]) -> int:
    """Returns how many replaced a stored match that had ended differently."""
    accepted, as_before, differing = [], set(), 0
    for new in outcomes:
        old = store.played(new.match)
        if old is None or old.metrics is None:
            accepted.append(new)
        elif new.metrics is None:
            cause = (
                f"a stored match could not be played again for a metric or a trace: {new.reason}"
            )
            store.note_reason(new.match, cause)
        elif old.metrics.get("own", {}).keys() - new.metrics["own"].keys():
            store.note_reason(new.match, new.reason)
        else:
            accepted.append(new)
            if agree(old, new):
                as_before.add(new.match)
            else:
                differing += 1
    keeper.keep_traces(accepted, as_before)
    store.add(accepted)
    return differing
