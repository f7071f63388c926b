"""A stored match is played again to measure a new metric. That must not lose what it had."""

from awesome_marl.arena.tournament._spot_check import agree
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import Outcome


def store_outcomes(store: Store, outcomes: list[Outcome]) -> int:
    """Returns how many replaced a stored match that had ended differently."""
    accepted, differing, has_metrics = [], 0, bool(store.metrics)
    for new in outcomes:
        old = store.played(new.match) if has_metrics else None
        if old is None or old.metrics is None:
            accepted.append(new)
        elif new.metrics is None:
            cause = f"a stored match could not be played again to measure a metric: {new.reason}"
            store.note_reason(new.match, cause)
        elif old.metrics.get("own", {}).keys() - new.metrics["own"].keys():
            store.note_reason(new.match, new.reason)
        else:
            accepted.append(new)
            differing += not agree(old, new)
    store.add(accepted)
    return differing
