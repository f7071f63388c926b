"""Gambit's strategic-form format, with either body.

OpenSpiel reads neither action labels, comments nor escaped quotes. So that it reads our files and
they still round-trip, labels that do not fit go into a versioned tag at the end of the title.
"""

import json
import re
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._tokens import Tokens
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame, seat_names

_TAG = re.compile(r"\[awesome-marl labels v([0-9]+) ([^ ]+)\]\Z")
_TAG_VERSION = "1"
_PLAIN_LABEL = re.compile(r"[\w.,:=()\[\]'+-]+( [\w.,:=()\[\]'+-]+)*", re.ASCII)


def read_nfg(text: str) -> StageGame:
    tokens = Tokens(text)
    tokens.expect("NFG", "to start the file")
    tokens.expect("1", "as the NFG version")
    if not (tokens.skip("R") or tokens.skip("D")):
        raise tokens.unexpected("'R' or 'D'")
    title = tokens.string("the title")
    players = _strings(tokens, "a player's name")
    counts, actions = _strategies(tokens)
    if len(counts) != len(players):
        raise tokens.error(f"there are {len(players)} players but strategies for {len(counts)}")
    size = check_size(counts)
    if tokens.next.startswith('"'):
        tokens.string("the comment")
    if tokens.next == "{":
        values = _outcome_body(tokens, len(players), size // len(players))
    else:
        values = tokens.rest(size, "payoffs", tokens.number)
    payoffs = values.reshape((len(players), *counts), order="F")
    labels = _tagged_labels(title) or {"name": title, "player_names": players}
    if actions:
        labels["action_names"] = actions
    return StageGame(payoffs, **labels)


def _strings(tokens: Tokens, what: str) -> list[str]:
    tokens.expect("{", f"before {what}")
    strings = []
    while not tokens.skip("}"):
        strings.append(tokens.string(what))
    return strings


def _strategies(tokens: Tokens) -> tuple[list[int], list[list[str]]]:
    tokens.expect("{", "before the strategies")
    counts, labels = [], []
    labelled = tokens.next == "{"
    while not tokens.skip("}"):
        if labelled:
            labels.append(_strings(tokens, "a strategy's label"))
        counts.append(len(labels[-1]) if labelled else tokens.integer("a strategy count"))
    return counts, labels


def _outcome_body(tokens: Tokens, n_players: int, joint_actions: int) -> Floats:
    tokens.expect("{", "before the outcomes")
    outcomes = [0.0] * n_players  # Outcome 0 pays everyone nothing.
    while not tokens.skip("}"):
        tokens.expect("{", "before an outcome")
        tokens.string("the outcome's name")
        for _ in range(n_players):
            outcomes.append(tokens.number())
            tokens.skip(",")
        tokens.expect("}", f"after an outcome's {n_players} payoffs")
    last = len(outcomes) // n_players - 1
    wanted = f"outcome numbers from 0 to {last:,}"
    indices = tokens.rest(joint_actions, wanted, lambda: tokens.integer(wanted, last))
    return np.reshape(outcomes, (-1, n_players))[indices.astype(int)].ravel()


def _tagged_labels(title: str) -> dict[str, Any] | None:
    if not (tag := _TAG.search(title)):
        return None
    if tag[1] != _TAG_VERSION:
        raise InputError(f"the labels in the title have version {tag[1]}; upgrade awesome-marl")
    try:
        name, players, actions = json.loads(unquote(tag[2]).replace("'", '"'))
    except (ValueError, TypeError, RecursionError):
        raise InputError("the label tag in the title is damaged; repair or delete it") from None
    return {"name": name, "player_names": players, "action_names": actions}


def write_nfg(game: StageGame) -> str:
    title = game.name if _PLAIN_LABEL.fullmatch(game.name) and not _TAG.search(game.name) else ""
    players = list(game.player_names)
    if len(set(players)) < len(players) or not all(map(_PLAIN_LABEL.fullmatch, players)):
        players = seat_names(game.n_players)
    if StageGame(game.payoffs, name=title, player_names=players) != game:
        labels = json.dumps(list(game._labels.values()), separators=(",", ":"))
        readable = labels.replace("'", r"\u0027").replace('"', "'")
        encoded = quote(readable, safe="[],'()=")
        title = f"{title} [awesome-marl labels v{_TAG_VERSION} {encoded}]".lstrip()
    names = " ".join(f'"{player}"' for player in players)
    counts = " ".join(map(str, game.action_counts))
    rows = game.payoffs.ravel(order="F").reshape(-1, game.n_players).tolist()
    body = "".join(" ".join(map(_format_number, row)) + "\n" for row in rows)
    return f'NFG 1 R "{title}"\n{{ {names} }} {{ {counts} }}\n\n{body}'


def _format_number(value: float) -> str:
    return repr(value).removesuffix(".0").replace("e+", "e")  # Gambit rejects "e+".
