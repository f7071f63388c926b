"""Write a sample tournament whose entrants are policy objects. Run it with a release's own code:

PYTHONPATH=path/to/that/checkout:tests python tests/stored/write_tournament.py objects_vN.sql.xz
"""

import lzma
import sqlite3
import sys
import tempfile
from pathlib import Path

from stored.write_policies import SPECS

import awesome_marl as am

GAME = "prisoners_dilemma"


def trained(spec, rounds):
    policy = am.make_policy(spec, GAME, 0, seed=7)
    if rounds:
        am.play(GAME, [policy, "cycle(actions=[0, 1, 1])"], rounds, seed=2)
    return policy


def objects():
    """Every policy as it is made and after some play, and two frozen ones."""
    made = {f"{spec} after {n}": trained(spec, n) for spec in SPECS for n in (0, 437)}
    frozen = {f"frozen {it}": am.freeze(trained(it, 437)) for it in ("phc", "q_learning(memory=2)")}
    return made | frozen


def run(policies, folder, **options):
    lineups = [[label, "uniform"] for label in policies]
    options = {"seeds": 1, "rounds": 30, "workers": 1, "report": False} | options
    entrants = policies | {"uniform": "uniform"}
    return am.tournament(GAME, entrants, lineups=lineups, out=folder, **options)


def main(path):
    with tempfile.TemporaryDirectory() as folder:
        run(objects(), folder)
        store = sqlite3.connect(Path(folder, "tournament.sqlite"))
        (version,) = store.execute("PRAGMA user_version").fetchone()
        text = "\n".join([f"PRAGMA user_version = {version};", *store.iterdump()])
        store.close()
    Path(path).write_bytes(lzma.compress(text.encode()))


if __name__ == "__main__":
    main(sys.argv[1])
