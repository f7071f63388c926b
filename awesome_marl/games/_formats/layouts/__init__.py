"""A recogniser for each way in which a table can hold a game.

Each takes a `Table`. It returns None if the table bears no likeness to its layout, and a `Fit` if
the whole table fits. If it is plainly meant that way but is broken, that raises `InputError`.
"""
