"""The PettingZoo env, seated opponents, the Gymnasium view and foreign envs."""
