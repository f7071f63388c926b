"""Different settings and policies never share a label in a figure."""

import numpy as np
import pytest

import awesome_marl as am
from awesome_marl.arena.report import _figures, _maps
from awesome_marl.arena.report._labels import option_names
from awesome_marl.arena.tournament._standings import Standing


def texts(items):
    return [item.get_text() for item in items]


@pytest.mark.usefixtures("warm_workers")
def test_a_heat_maps_ticks_are_the_settings(tmp_path):
    policies = am.grid("q_learning", discount=[0.999, 0.9995, 0.9999], epsilon=[0.01, 0.1])
    options = {"seeds": 1, "rounds": 10, "workers": 1, "report": False, "self_play": True}
    axes = am.tournament("chicken", policies, out=tmp_path, **options).plot_sweep().axes[0]
    assert texts(axes.get_xticklabels()) == ["0.999", "0.9995", "0.9999"]


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ([0.1 + 0.2, 1 / 3, 1234.5, 1e-7, 2.0], ["0.3", "0.3333", "1234.5", "1e-07", "2"]),
        ([0.99999999, 1 - 10**-4.5], ["0.99999999", "0.99997"]),
        ([0.3, 0.1 + 0.2], ["0.3", "0.30000000000000004"]),
    ],
)
def test_numbers_are_short_but_never_pass_for_others(values, names):
    assert option_names(values) == names


def test_long_labels_that_differ_only_where_they_are_cut_stay_apart():
    labels = [f"learner({'option=1, ' * 20}rate={rate}, {'other=2, ' * 5})" for rate in (1, 2)]
    ranked = [Standing(label, *[0.5] * 10) for label in labels]
    cells = np.eye(2)
    settings = {label: {"rate": 1, "inner": label} for label in labels}
    lines, ticks = _maps.sweep(settings, ranked).axes
    shown = [
        lines.get_legend().get_texts(),
        ticks.get_xticklabels(),
        _maps.leaderboard(ranked, dict.fromkeys(labels, "yes")).axes[0].get_yticklabels(),
        _maps.heat_map(cells, labels, labels, "", cells).axes[0].get_yticklabels(),
        _figures.takeover(np.array([1, 2]), cells, labels).axes[0].get_legend().get_texts(),
        [axes.title for axes in _figures._panels(labels, 2)[0].axes],
    ]
    assert [len(set(texts(items))) for items in shown] == [2] * len(shown)
