import itertools

import numpy as np

from awesome_marl.learning._state import State
from awesome_marl.learning.engine._memory import side_by_side


def test_states_made_side_by_side_keep_their_own_values():
    fields = [
        {"table": np.full((40, 40), copy), "twin": np.full((40, 40), -copy), "empty": np.zeros(0)}
        for copy in range(5)
    ]
    with side_by_side(3):  # Fewer than are made, so that racks run out.
        states = [State(given) for given in fields]
    assert states[0].table.base is states[0].twin.base
    for state, given in zip(states, fields, strict=True):
        for name, array in given.items():
            np.testing.assert_array_equal(getattr(state, name), array)
    arrays = [array for state in states for array in (state.table, state.twin)]
    assert not any(np.shares_memory(*pair) for pair in itertools.combinations(arrays, 2))


def test_a_state_made_later_holds_no_rack():
    with side_by_side(100):
        State({"table": np.ones(1000)})
    assert State({"table": np.ones(1000)}).table.base.nbytes == 8000
