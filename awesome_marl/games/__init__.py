"""Stage games: the type, named games, random families and file formats."""
