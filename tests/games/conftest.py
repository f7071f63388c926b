import warnings

import pytest

import awesome_marl as am


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "table"

    def load(source, **options):
        if isinstance(source, str):
            path.write_text(source, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            game = am.load_game(path if isinstance(source, str) else source, **options)
        load.notices = " ".join(str(warning.message) for warning in caught)
        return game

    return load
