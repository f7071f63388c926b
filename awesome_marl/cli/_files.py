"""The `show` and `convert` commands."""

from argparse import Namespace
from pathlib import Path

from awesome_marl._errors import InputError, printable
from awesome_marl.cli._game_argument import chosen_game, file_options
from awesome_marl.games._formats._options import Notes
from awesome_marl.games._load import is_game_name, load_file, save_game


def run_show(options: Namespace) -> None:
    notes = Notes()
    if is_game_name(options.game):
        game, notes.how = chosen_game(options), "a named game"
    else:
        game = load_file(options.game, file_options(options), notes)
    print(game, end="\n\n")
    aside = [f"Set aside, on line {line}: {text}" for line, text in sorted(notes.aside)]
    for line in (f"Read as {notes.how}.", *aside, *(f"Notice: {notice}" for notice in notes)):
        print(printable(line))


def run_convert(options: Namespace) -> None:
    if (path := Path(options.out)).exists() and not options.force:
        raise InputError(f"{path} exists; pass --force to replace it")
    save_game(chosen_game(options), path)
