"""Following the logit quantal response equilibria towards a Nash equilibrium (Turocy, 2005).

At precision `lam`, each player plays an action with probability proportional to
`prior * exp(lam * payoff)`. From the prior at `lam = 0`, the solutions form a path whose limit is a
Nash equilibrium. A point on it holds the log-probabilities, then `lam`.
"""

from collections.abc import Iterator

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.equilibria._system import FlatGame

_MAX_STEPS = 3000
_MAX_PRECISION = 1e12
_CORRECTIONS = 6


def logit_guesses(game: FlatGame, prior: Floats) -> Iterator[Floats]:
    """Ever better guesses at the path's limit, with the fading actions set to zero."""
    next_precision = 10.0
    for point in _follow(game, np.log(prior / game.player_sum(prior))):
        probabilities, precision = np.exp(point[:-1]), point[-1]
        if precision >= next_precision:
            next_precision = 3 * precision
            # A worse action fades exponentially; one that ties in the limit fades as a power.
            relative = probabilities / game.player_max(probabilities)
            supports = [relative > precision**-power for power in (1.5, 0.75, 0.35)]
            for support in {support.tobytes(): support for support in supports}.values():
                yield probabilities * support


def _follow(game: FlatGame, log_prior: Floats) -> Iterator[Floats]:
    """Predict along the tangent and correct by Newton's method, with an adaptive step."""
    point = np.append(log_prior, 0.0)
    upwards = np.append(np.zeros(game.size), 1.0)
    tangent, step = upwards, 0.0
    for _ in range(_MAX_STEPS):
        corrected = _correct(game, log_prior, point + step * tangent, tangent)
        if corrected is None or (step and corrected[1] @ tangent < 0.9):
            step /= 2
            if step < 1e-9:
                return
            continue
        point, tangent, corrections = corrected
        step = max(step, 1e-9) * (2.5 if corrections <= 2 else 1.5 if corrections == 3 else 1)
        step = step if point[-1] else 1.0
        if not 0 <= point[-1] < _MAX_PRECISION:
            return
        yield point


def _correct(
    game: FlatGame, log_prior: Floats, point: Floats, tangent: Floats
) -> tuple[Floats, Floats, int] | None:
    """The nearby point on the path, its tangent and the corrections used; None if too far off."""
    jacobian = np.empty((game.size + 1, game.size + 1))
    jacobian[-1] = tangent
    targets = np.zeros((game.size + 1, 2))
    targets[-1, 1] = 1.0
    diagonal = np.arange(game.size)
    allowed = 1.0
    for corrections in range(1, _CORRECTIONS + 1):
        logs, precision = point[:-1], point[-1]
        if logs.max() > 1:
            return None
        probabilities = np.exp(logs)
        values, slopes = game.values_and_slopes(probabilities)
        # Each action is compared with its player's likeliest, whose own row makes the sum 1.
        # Unlike a softmax, these equations stay nearly linear at a high precision.
        likeliest = np.lexsort((-logs, game.owner))[game.starts]
        reference = likeliest[game.owner]
        derivatives = -np.column_stack([precision * slopes, values])
        derivatives[diagonal, diagonal] += 1
        jacobian[:-1] = derivatives - derivatives[reference]
        odds = log_prior - logs
        targets[:-1, 0] = odds - odds[reference] + precision * (values - values[reference])
        jacobian[reference, diagonal] = probabilities
        targets[likeliest, 0] = 1 - game.player_sum(probabilities)[likeliest]
        try:
            change, direction = np.linalg.solve(jacobian, targets).T
        except np.linalg.LinAlgError:
            return None
        direction = direction / np.linalg.norm(direction)
        if np.abs(targets[:, 0]).max() < 1e-14 * precision:  # As close as rounding allows.
            return point, direction, corrections
        point = point + change
        # Changes to log-probabilities that are far below zero hardly matter.
        size = np.abs(change[:-1] / np.maximum(-logs, 1)).max()
        if not size < allowed:
            return None
        if size < 1e-3 / np.sqrt(1 + abs(precision)):
            return point, direction, corrections
        allowed = 0.6 * size
    return None
