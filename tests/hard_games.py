"""Seeded games with no pure equilibrium, and an independent check of a solver's answer."""

import itertools

import numpy as np

SHAPES = [
    (2, 2),
    (3, 3),
    (5, 5),
    (19, 2),
    (20, 20),
    (50, 50),
    (100, 100),
    (2, 2, 2),
    (3, 3, 3),
    (5, 5, 5),
    (3, 3, 3, 3),
    (2, 2, 2, 2, 2, 2),
]
KINDS = ["generic", "ties", "zero_sum"]
CHANGES = ["plain", "scaled", "shifted", "indifferent"]


def pure_equilibria(payoffs):
    best = [table == table.max(axis=p, keepdims=True) for p, table in enumerate(payoffs)]
    return np.argwhere(np.all(best, axis=0))


def hard_game(shape, kind, change, seed):
    """Payoffs without a pure equilibrium.

    Two players always have one if either is indifferent, so the indifferent player is an added
    one, and only the others are kept from having a pure equilibrium.
    """
    rng = np.random.default_rng([seed, KINDS.index(kind), CHANGES.index(change), *shape])
    if change == "indifferent":
        layers = [hard_game(shape, kind, "plain", int(rng.integers(2**32))) for _ in range(2)]
        payoffs = np.stack(layers, axis=-1)
        return np.concatenate([payoffs, np.full_like(payoffs[:1], 7.0)])
    size = (len(shape), *shape)
    payoffs = rng.integers(0, 4, size).astype(float) if kind == "ties" else rng.random(size)
    for attempt in itertools.count():
        if kind == "zero_sum":
            payoffs[-1] = -payoffs[:-1].sum(axis=0)
        stable = pure_equilibria(payoffs)
        if not len(stable):
            break
        # Large games full of ties always have pure equilibria: redraw just those cells.
        cells = (slice(None), *stable.T) if attempt % 50 < 49 else ...
        count = payoffs[cells].shape
        payoffs[cells] = rng.integers(0, 4, count) if kind == "ties" else rng.random(count)
    return {"plain": payoffs, "scaled": payoffs * 1e-9, "shifted": payoffs + 1e6}[change]


def largest_gain(payoffs, profile):
    """The most that any player gains by deviating, as a share of its payoff range."""
    worst = 0.0
    for player, table in enumerate(np.asarray(payoffs, dtype=float)):
        own = np.asarray(profile[player], dtype=float)
        if own.shape != (table.shape[player],) or not (own >= 0).all() or abs(own.sum() - 1) > 1e-9:
            return np.inf
        values = (table - table.min()) / (np.ptp(table) or 1.0)
        for other in reversed(range(len(profile))):
            if other != player:
                values = np.tensordot(values, profile[other], axes=([other], [0]))
        worst = max(worst, values.max() - values @ own)
    return worst
