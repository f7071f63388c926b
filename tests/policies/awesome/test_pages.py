"""The constants and the floors in the larger AWESOMEs' pages agree with the code and the proofs."""

import importlib
import math
import re

import numpy as np
import pytest
from helpers import ROOT

pytestmark = pytest.mark.quick

PACKAGE = ROOT / "awesome_marl/policies/awesome"
FOLDERS = {"safe": ("parts", "safe")} | {it: (it,) for it in ("curious", "cooperative", "patient")}
NOT_SETTINGS = {
    *("FOR_EVER", "FOLLOWING", "NO_LESSON", "NONE"),
    *("PLAIN", "BY_THEIR_ACTION", "BY_OWN_ACTION", "_WEIGHTS"),
}
"""Names for cases, and one array that follows from other constants."""


def tabled(variant):
    """The page's values, by file and name. A row without a file has that of the row above."""
    page = (ROOT / f"docs/{variant}-awesome.md").read_text("utf-8")
    rows = re.findall(r"^\|(.*)\|$", page.partition("\n## Constants\n")[2], re.MULTILINE)
    found, file = {}, None
    for row in rows[2:]:
        place, names, _, values, _ = row.split("|")
        file = place.strip(" `") or file
        values = eval(f"[{values.replace('^', '**')}]", {"__builtins__": {}})
        for name, value in zip(re.findall(r"`(\w+)`", names), values, strict=True):
            found[file, name] = value
    return found


def in_the_code(file, name):
    module = file.removesuffix(".py").replace("/", ".")
    return getattr(importlib.import_module(f"awesome_marl.policies.awesome.{module}"), name)


@pytest.mark.parametrize("variant", FOLDERS)
def test_each_constant_in_the_table_has_that_value_in_the_code(variant):
    table = tabled(variant)
    assert table
    assert table == {key: in_the_code(*key) for key in table}


@pytest.mark.parametrize("variant", FOLDERS)
def test_each_constant_in_the_code_is_in_the_table(variant):
    defined = {
        (f"{folder}/{path.name}", name)
        for folder in FOLDERS[variant]
        for path in (PACKAGE / folder).glob("*.py")
        for names in re.findall(r"^([A-Z_][A-Z_, ]*) = ", path.read_text("utf-8"), re.MULTILINE)
        for name in names.split(", ")
        if name not in NOT_SETTINGS
    }
    assert defined
    assert defined - tabled(variant).keys() == set()


def allowed_loss(variant, rounds):
    """The total in Theorem 3, for two players and a memory of 2."""
    root, log = math.sqrt(rounds), math.log2(rounds + 1)
    shortfall = 0.5 * math.sqrt(rounds * math.log(rounds * (2 / 1e-9) ** 2))
    if variant == "safe":
        return 10 + 0.5 * root + shortfall + 13 * log
    if variant == "cooperative":
        return 20 + root + shortfall + 49 * log
    calls = int(math.log2(rounds / 150))
    exploring = (3 / np.log(np.arange(4000, rounds + 1)) ** 3).sum()
    skeleton = 6 * calls * (calls + 9) + (calls + 1) * math.log(rounds) ** 2 / 4
    return allowed_loss("cooperative", rounds) + 15 * root + exploring + skeleton


@pytest.mark.parametrize(
    ("variant", "lengths"),
    [("safe", [10**4, 10**6]), ("cooperative", [10**4]), ("patient", [10**4, 10**5, 10**6])],
)
def test_a_stated_floor_is_the_theorems_rounded_upwards(variant, lengths):
    page = (ROOT / f"docs/{variant}-awesome.md").read_text("utf-8")
    (guarantee,) = re.findall(r"^3\. \*\*Against anyone.*", page, re.MULTILINE)
    for stated, rounds in zip(re.findall(r"\b0\.\d+", guarantee), lengths, strict=True):
        assert 1 <= float(stated) * rounds / allowed_loss(variant, rounds) < 1.1
