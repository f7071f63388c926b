"""Matches, metrics, tournaments, stored results, plots and the report."""

from awesome_marl._stored._homes import alias_moved_modules as _alias_moved_modules

_alias_moved_modules(__name__)
