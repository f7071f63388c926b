"""How far WoLF-PHC ends from equilibrium in self-play, by its ratio of step sizes."""

from common import table

# isort: split
from scenarios import WOLF_PHC_RATES, wolf_phc_distance

RATIOS = [1, 2, 3, 4]

if __name__ == "__main__":
    table(
        ["Game", *(f"Ratio {ratio}" for ratio in RATIOS)],
        *(
            [f"`{game}`", *(f"{wolf_phc_distance(game, ratio, range(10)):.3f}" for ratio in RATIOS)]
            for game in WOLF_PHC_RATES
        ),
    )
