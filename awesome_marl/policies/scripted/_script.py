"""The base of the policies that do not learn."""

from awesome_marl.kit import Learner


class Script(Learner):
    def frozen_strategies(self, explore: bool) -> None:
        return None  # There is nothing to freeze.
