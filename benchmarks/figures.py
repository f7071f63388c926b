"""Draw the manual's pictures into docs/images/.

Usage: python benchmarks/figures.py [regret] [examples] [report]. The report needs Chromium.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import common  # noqa: F401

# isort: split
import numpy as np
import scenarios
from matplotlib.figure import Figure

import awesome_marl as am

IMAGES = Path(__file__).parent.parent / "docs/images"
GAMES = 1000
LOOKS = {
    "awesome": ("#D55E00", "-"),
    "q_learning": ("#009E73", "--"),
    "fast_awesome": ("#0072B2", "-"),
    "safe_awesome": ("#CC79A7", "-."),
    "fictitious_play": ("#555555", ":"),
}
ROUNDS = np.unique(np.geomspace(1, 100_000, 21).astype(int))


def regret_curve(name, seed):
    game, opponents, losses = scenarios.stationary_problem((3, 3), seed)
    policies = [
        am.make_policy(spec, game, seat, seed) for seat, spec in enumerate([name, *opponents])
    ]
    stretches = (
        am.play(game, policies, rounds, checkpoints=1, route="compiled")
        for rounds in np.diff(ROUNDS, prepend=0)
    )
    return np.cumsum([scenarios.expected_regret(result, losses) for result in stretches])


def regret():
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    axes = figure.subplots()
    for name, (colour, dashes) in LOOKS.items():
        regret = np.mean([regret_curve(name, seed) for seed in range(GAMES)], axis=0)
        axes.loglog(ROUNDS, regret, dashes, color=colour, linewidth=2, label=name)
    axes.set(xlabel="round", ylabel="mean total regret", xlim=(1, ROUNDS[-1]))
    axes.set_title(f"Against a stationary opponent, in {GAMES:,} random 3x3 games", size=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(IMAGES / "regret.png", dpi=110)


def examples():
    """Each picture is drawn by the code that stands beside it."""
    for page in ("tutorial.md", "gallery.md", "events.md"):
        blocks = re.findall(r"```python\n(.*?)```", (IMAGES.parent / page).read_text(), re.DOTALL)
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=folder, check=True)
            for picture in Path(folder).glob("*.png"):
                shutil.copy(picture, IMAGES)


def report():
    """The top of the page that the README's first command writes."""
    readme = (IMAGES.parents[1] / "README.md").read_text().replace("\\\n", " ")
    arguments = shlex.split(re.search(r"bin/awesome-marl (.*)", readme)[1])
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "awesome_marl", *arguments], cwd=folder, check=True)
        browser = ["chromium", "--headless", "--hide-scrollbars", "--disable-background-networking"]
        browser += ["--no-sandbox"] * (os.geteuid() == 0)  # Chromium refuses root otherwise.
        browser += ["--window-size=1000,780", f"--screenshot={IMAGES.resolve() / 'report.png'}"]
        subprocess.run([*browser, next(Path(folder).rglob("report.html")).as_uri()], check=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["regret", "examples", "report"]:
        globals()[name]()
