PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE games (label TEXT PRIMARY KEY, digest TEXT NOT NULL, content TEXT NOT NULL);
INSERT INTO "games" VALUES('chicken','a99ab93517f95850662f151fed4197b13eec2d38aa994f2a16881da96d8a8d54','{
  "format": "awesome-marl-game",
  "version": 1,
  "name": "chicken",
  "player_names": ["player_0", "player_1"],
  "action_names": [["swerve", "straight"], ["swerve", "straight"]],
  "payoffs": [[[0.0, -1.0], [1.0, -10.0]], [[0.0, 1.0], [-1.0, -10.0]]]
}
');
CREATE TABLE matches (
    game TEXT, lineup TEXT, seed INTEGER, status TEXT NOT NULL, reason TEXT NOT NULL,
    metrics TEXT, curves BLOB, PRIMARY KEY (game, lineup, seed)
);
INSERT INTO "matches" VALUES('chicken','["q_learning", "q_learning"]',0,'ok','','{"match": {"nash_conv": 1.55555555556, "empirical_nash_conv": 2.2, "rounds_until_settled": null}, "seats": {"mean_reward": [-1.4, -2.6], "mean_reward_normalised": [0.781818181818, 0.672727272727], "last_tenth_reward": [1, -1], "last_tenth_reward_normalised": [1, 0.818181818182], "regret": [6.0, 9.0], "rounds_until_settled": [null, null], "restarts": [null, null]}}',X'2FBA683F2FBA683F4900693E4900693E2EF9E43E69830D3F2EF9E43E69830D3F00000000000000006C4BEA3D6C4BEA3D0A7D173FEC05D13E0A7D173FEC05D13E0000803F5D74513F9A9AC33D9A9AC33DB83D1F3F8F84C13EB83D1F3F8F84C13E0000803F5D74513FEDE6A63DEDE6A63D867D253FF304B53E867D253FF304B53E0000803F5D74513FDECE903DDECE903DABAA2A3FABAAAA3EABAA2A3FABAAAA3E');
INSERT INTO "matches" VALUES('chicken','["q_learning", null]',0,'ok','','{"match": {"nash_conv": 5.10033654868, "empirical_nash_conv": 2.8, "rounds_until_settled": null}, "seats": {"mean_reward": [-2.8, -1.2], "mean_reward_normalised": [0.654545454545, 0.8], "last_tenth_reward": [-1.0, 1.0], "last_tenth_reward_normalised": [0.818181818182, 1], "regret": [9.0, 5.0], "rounds_until_settled": [null, null], "restarts": [null, null]}}',X'5D74513F0000803FEAFCDC3E0416CA3E0000000000000000B034A33E8793893E5D74513F0000803F6619973EC61E783E5D74513F0000803F23578D3E8054623E5D74513F0000803FCA41853EEF47503E');
INSERT INTO "matches" VALUES('chicken','[null, "q_learning"]',0,'ok','','{"match": {"nash_conv": 1.57186052008, "empirical_nash_conv": 3.8, "rounds_until_settled": null}, "seats": {"mean_reward": [-2.2, -1.8], "mean_reward_normalised": [0.709090909091, 0.745454545455], "last_tenth_reward": [1, -1], "last_tenth_reward_normalised": [1, 0.818181818182], "regret": [8.0, 7.0], "rounds_until_settled": [null, null], "restarts": [null, null]}}',X'5D74513F0000803FA162FA3D03E4DB3D2FBA683F2FBA683FC3E8193EE51E023E5D74513F0000803F3363233EA2C7083E000000000000002610B79E3D777C9B3D0000803F5D74513FDE0E923D0298923D');
CREATE TABLE policies (label TEXT PRIMARY KEY, identity TEXT NOT NULL);
INSERT INTO "policies" VALUES('q_learning','q_learning');
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "settings" VALUES('rounds','5');
INSERT INTO "settings" VALUES('seeds','1');
INSERT INTO "settings" VALUES('checkpoints','[1, 2, 3, 4, 5]');
COMMIT;
