"""Reading time at ten times the payoffs, and beside NumPy's text reader on the same numbers."""

import tempfile
from pathlib import Path

from common import seconds, table

# isort: split
import numpy as np

import awesome_marl as am


def write(game, path):
    if path.suffix in (".nfg", ".json"):
        return am.save_game(game, path)
    if path.name == "grid.csv":
        cells = np.moveaxis(game.payoffs, 0, -1).tolist()
        lines = [",".join(f'"{a}, {b}"' for a, b in row) for row in cells]
    else:
        joints = np.ndindex(*game.action_counts)
        lines = [f"a{i},b{j},{game.payoffs[0, i, j]},{game.payoffs[1, i, j]}" for i, j in joints]
    return path.write_text("\n".join(lines))


if __name__ == "__main__":
    small, large = (am.load_game("random_general_sum", actions=[n, 500]) for n in (100, 1000))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(plain := Path(folder, "plain.txt"), large.payoffs.ravel())
        peer, rows = seconds(np.loadtxt, plain), []
        for name in ["game.nfg", "game.json", "grid.csv", "rows.csv"]:
            times = []
            for game in (small, large):
                write(game, Path(folder, name))
                times.append(min(seconds(am.load_game, Path(folder, name)) for _ in range(2)))
            rows.append(
                [name, f"{times[1]:.1f}", f"{times[1] / times[0]:.1f}", f"{times[1] / peer:.1f}"]
            )
    table(["File", "Seconds for 1e6 payoffs", "Over 1e5 payoffs", "Over `numpy.loadtxt`"], *rows)
