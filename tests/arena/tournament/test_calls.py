"""A tournament never pays twice for a call, and says beforehand how many it will make."""

import csv
import json
import os
import time

import pytest
from helpers import COMMAND, run_cli
from processes import cluster, process, wait_for

import awesome_marl as am

DILEMMA = "prisoners_dilemma"
# It answers by a coin that no seed decides, and notes each call in a file. Other files steer it.
MODEL = """
import os, pathlib, time
import awesome_marl as am

HERE = pathlib.Path({folder!r})

def ask(prompt):
    if (HERE / "down").exists() and "round 7." in prompt:
        raise OSError((HERE / "down").read_text())
    while (HERE / "gate").exists() and "round 7." in prompt:
        (HERE / f"waiting-{{os.getpid()}}").touch()
        time.sleep(0.02)
    with (HERE / "bill").open("a") as bill:
        bill.write(".")
    if (HERE / "mumble").exists() and "round 7." in prompt:
        return (HERE / "mumble").read_text()
    return "=1+1 <b>\\ud83d\\n" + ["cooperate", "defect"][os.urandom(1)[0] % 2]

model = am.from_text(ask, tries=2, pause=0)

def handing_over(game, player, seed):
    return am.EventuallyStationary(game, player, seed, policy=model, after=99, strategy=[1, 0])
"""


class Provider:
    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        (folder / "fake.py").write_text(MODEL.format(folder=str(folder)))
        self.spec, self._seen = f"{folder / 'fake.py'}:model", 0

    def new_calls(self):
        bill, before = self.folder / "bill", self._seen
        self._seen = bill.stat().st_size if bill.exists() else 0
        return self._seen - before

    def run(self, policy=None, **options):
        settings = {"opponents": ["exp3"], "seeds": 1, "rounds": 10, "report": False, "workers": 2}
        policies = {"model": policy or self.spec}
        return am.tournament(DILEMMA, policies, out=self.out, **settings | options)

    def arguments(self, *more):
        terms = "--opponents", "exp3", "--seeds", "1", "--rounds", "10", "--no-report", "--trace"
        return [
            "tournament",
            "--games",
            DILEMMA,
            "--policies",
            self.spec,
            *terms,
            "--out",
            self.out,
            *more,
        ]


@pytest.fixture
def provider(tmp_path):
    return Provider(tmp_path)


@pytest.mark.parametrize("kind", ["model", "handing_over"])
def test_extending_measuring_and_tracing_ask_nothing_again(provider, kind, capsys, warm_workers):
    provider.spec = provider.spec.replace(":model", f":{kind}")
    first = provider.run().to_pandas()
    assert provider.new_calls() == 20 and "up to 20 calls" in capsys.readouterr().err
    assert provider.run().reused == 2
    assert provider.new_calls() == 0 and "make 0 calls" in capsys.readouterr().err
    provider.run(seeds=2)
    assert provider.new_calls() == 20 and "up to 20 calls" in capsys.readouterr().err
    last = provider.run(seeds=2, metrics={"sum": lambda it: it.welfare}, trace=True)
    assert provider.new_calls() == 0
    table = last.to_pandas().query("seed == 0").reset_index()
    assert table["mean_reward"].equals(first["mean_reward"]) and table["sum"].equals(
        first["welfare"]
    )
    assert len(last.to_pandas("calls")) == 40


def test_the_count_allows_for_probes_self_play_and_early_ends(provider, capsys, warm_workers):
    for probes, matches in ((False, 2), (True, 6)):
        result = provider.run(opponents=None, seeds=2, probes=probes, end_probability=0.2)
        assert result.played == matches
        assert f"up to {provider.new_calls()} calls" in capsys.readouterr().err


@pytest.mark.parametrize(("fault", "paid"), [("down", 0), ("mumble", 4)])
def test_a_failed_match_keeps_its_rounds_and_goes_on_from_there(
    provider, fault, paid, capsys, warm_workers
):
    (provider.folder / fault).write_text("<script>=quota")
    failed = provider.run(trace=True, report=True)
    before = failed.to_pandas("traces")
    assert failed.failed == 2 and provider.new_calls() == 12 + paid and before["round"].max() == 6
    page = (provider.out / "report.html").read_text("utf-8")
    assert "&lt;script&gt;=quota" in page and "<script>=quota" not in page
    (provider.folder / fault).unlink()
    done = provider.run(trace=True)
    assert (
        done.played == 2
        and provider.new_calls() == 8
        and "up to 8 calls" in capsys.readouterr().err
    )
    after = done.to_pandas("traces").query("round <= 6").reset_index(drop=True)
    assert after.equals(before)
    assert done.to_pandas("calls").query("round == 7").shape[0] == 2 * 3


def test_more_tries_keep_the_calls_but_another_model_or_a_replay_does_not(provider, warm_workers):
    exec((provider.folder / "fake.py").read_text(), names := {})
    (provider.folder / "down").touch()
    provider.run(am.from_text(names["ask"], tries=1))
    provider.run(am.from_text(names["ask"], tries=2, pause=0))
    assert provider.new_calls() == 12
    other = am.from_text(lambda prompt, ask=names["ask"]: ask(prompt), tries=1)
    with pytest.raises(am.InputError, match="has changed since its calls were paid for"):
        provider.run(other)
    provider.run(other, replay=["model"])
    assert provider.new_calls() == 12
    (provider.folder / "down").unlink()
    provider.run(other)
    assert provider.new_calls() == 8
    provider.run(other, replay=["exp3"])
    assert provider.new_calls() == 0
    provider.run(other, replay=["model"])
    assert provider.new_calls() == 20


def test_a_stored_match_that_cannot_be_recalled_is_kept_and_not_paid_for(provider, warm_workers):
    before = provider.run().to_pandas()["mean_reward"]
    for path in (provider.out / "calls").iterdir():
        path.unlink()
    with pytest.warns(UserWarning, match="would take a call to a language model"):
        after = provider.run(metrics={"sum": lambda it: it.welfare}).to_pandas()["mean_reward"]
    assert provider.new_calls() == 20 and after.equals(before)


def test_a_changed_prompt_is_noticed_without_a_call(provider, warm_workers):
    exec((provider.folder / "fake.py").read_text(), names := {})
    (framing := provider.folder / "framing").write_text("Peace")
    model = am.from_text(names["ask"], prompt=lambda parts: framing.read_text() + parts["history"])
    provider.run(model)
    framing.write_text("War")
    with pytest.raises(am.InputError, match="has results for 'model', which has changed"):
        provider.run(model, seeds=2)
    assert provider.new_calls() == 20


def test_a_metric_may_not_ask(provider, warm_workers):
    with pytest.warns(UserWarning, match="metric more failed: that would take a call"):
        provider.run(metrics={"more": lambda it: am.play(it.game, it.policies, 5).welfare})
    assert provider.new_calls() == 20


def test_a_line_that_was_cut_short_costs_only_its_own_call(provider, warm_workers):
    (provider.folder / "down").touch()
    provider.run()
    path = next((provider.out / "calls").iterdir())
    path.write_text("\n".join(path.read_text().splitlines()[:7])[:-5])
    (provider.folder / "down").unlink()
    provider.run()
    provider.run(trace=True)
    assert provider.new_calls() == 21


def test_a_newer_format_is_refused(provider, warm_workers):
    provider.run()
    for path in (provider.out / "calls").iterdir():
        path.write_text(json.dumps({"version": 2}))
    with pytest.raises(am.InputError, match="format version 2; upgrade"):
        provider.run()


def test_the_run_stops_if_a_call_cannot_be_stored(provider):
    provider.run(policy="nash", seeds=1)
    (provider.out / "calls").symlink_to(provider.folder / "nowhere")
    with pytest.raises(OSError, match="a paid call could not be stored"):
        provider.run(replay=["model"], workers=1)
    assert provider.new_calls() == 1


def test_a_models_text_stays_text(provider, warm_workers):
    replies = provider.run(trace=True).to_pandas("traces").query("policy == 'model'")["reply"]
    assert len(replies) == 20 and replies.str.startswith("=1+1 <b>?\n").all()
    with next((provider.out / "traces").glob("*.csv")).open(
        encoding="utf-8-sig", newline=""
    ) as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10 and all(row["reply"].startswith("'=1+1 <b>?\n") for row in rows)


def killed_at_the_gate(provider, *backend):
    """Both matches have paid for six rounds when the driver dies."""
    (provider.folder / "gate").touch()
    with process([*COMMAND, *map(str, provider.arguments(*backend))]) as driver:
        wait_for(lambda: len(list(provider.folder.glob("waiting-*"))) == 2)
        wait_for(
            lambda: sum(it.read_text().count("\n") for it in provider.out.glob("calls/*")) == 12
        )
        driver.kill()
    assert provider.new_calls() == 12


def test_after_a_kill_it_goes_on_from_the_round_reached(provider):
    killed_at_the_gate(provider, "--workers", "2")
    (provider.folder / "gate").unlink()
    run = run_cli(*provider.arguments())
    assert run.returncode == 0 and "up to 8 calls" in run.stderr and provider.new_calls() == 8


def test_so_it_does_after_a_workers_death(provider):
    (provider.folder / "gate").touch()
    with process([*COMMAND, *map(str, provider.arguments("--workers", "1"))]) as driver:
        marker = wait_for(lambda: next(provider.folder.glob("waiting-*"), None))
        os.kill(int(marker.name.partition("-")[2]), 9)
        (provider.folder / "gate").unlink()
        assert driver.wait(120) == 0
    assert provider.new_calls() == 20


def test_and_on_a_cluster_whose_workers_stop_asking_without_their_driver(
    provider, tmp_path_factory
):
    with cluster(elsewhere := tmp_path_factory.mktemp("cluster")) as address:
        killed_at_the_gate(provider, "--scheduler", address)
        time.sleep(1)  # For the scheduler to notice.
        (provider.folder / "gate").unlink()
        run = run_cli(*provider.arguments("--scheduler", address))
    # The two calls that were under way when the driver died had nowhere to go.
    assert run.returncode == 0 and provider.new_calls() == 2 + 8
    assert len(am.load_tournament(provider.out).to_pandas("calls")) == 20
    assert not [*elsewhere.rglob("*.npz"), *elsewhere.rglob("*.jsonl")]
