import math

import pytest

import awesome_marl as am

GAME = "rock_paper_scissors"  # Six actions in all.


def test_theorem_1_lengths():
    schedule = am.make_schedule("geometric", GAME, start=0.5, ratio=0.5)
    # 6 / 0.25; 6 / (0.5 * 0.0625); 6 / ((1 - 2 ** -0.25) / 64) = 2413.5
    assert [schedule(t)[2] for t in range(3)] == [24, 192, 2414]
    assert schedule(2)[:2] == (0.125, 0.25)
    assert am.make_schedule("polynomial(power=1)", GAME)(4)[:2] == (0.1, 0.125)


def test_late_lengths_keep_their_precision():
    t = 10**9
    eps, _, length = am.make_schedule("polynomial", GAME, power=1)(t)
    assert length == pytest.approx(6 * t**2 / math.log(2) / eps**2, rel=1e-12)


@pytest.mark.parametrize("name", ["polynomial", "geometric", "polynomial(power=1)"])
def test_theorem_1_schedules_are_valid(name):
    check = am.check_schedule(name, GAME)
    assert check.ok and check.problems == []
    bound = 2 ** -(math.pi**2 / 6)
    assert bound < check.equilibrium_product == check.stationarity_product < 1.02 * bound


def test_the_default_is_the_polynomial_family():
    default, named = (
        am.play(GAME, [p, "cycle(actions=[0])"], 10**6)
        for p in ("awesome", "awesome(schedule=polynomial)")
    )
    assert default.policies[0].events == named.policies[0].events != []


def test_hoeffding_fails_definition_4_but_meets_the_bound_that_the_proofs_need():
    schedule = am.make_schedule("hoeffding", GAME)
    assert "appears to tend to 0" in am.check_schedule(schedule, GAME).problems[0]
    for t in range(1, 100):
        eps, _, length = schedule(t)
        assert 2 * 6 * math.exp(-2 * length * (eps / 2) ** 2) <= (1 - 2 ** (-1 / t**2)) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("schedule", "problem"),
    [
        (lambda t: (0.1, 0.1, 10**6), "length does not grow"),
        (lambda t: (0.1, 0.1, 10**4 * (t + 1) ** 2), "eps_e does not appear to converge"),
        (
            lambda t: (1 / (t + 1), 1 if t == 5 else 1 / (t + 1), 100 * (t + 2) ** 4),
            "eps_s rises at epoch 5",
        ),
        (
            lambda t: (1 / (t + 1), 1 / (t + 1), 6 * (t + 1) ** 2),
            "eps_e is not positive at epoch 1",
        ),
        (lambda t: (1 / (t + 1), 1 / (t + 1), 100 * (t + 1) ** 3), "appears to tend to 0"),
    ],
)
def test_each_condition_is_checked(schedule, problem):
    check = am.check_schedule(schedule, GAME)
    assert not check
    assert any(problem in found for found in check.problems)
