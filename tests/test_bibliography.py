"""Every work that the package cites is in the manual's bibliography."""

import re

from helpers import ROOT

NAME = r"[A-Z][\w'-]*[a-zà-ÿ]"
YEAR = r"(?:19|20)\d\d\b"
CITATION = re.compile(
    rf"({NAME})(?:(?:, | and )(?:Le )?{NAME})*(?: et al\.)?(?:'s)?"
    rf"(?:, (?:[A-Z]+ )?| \()({YEAR}(?: and {YEAR})?)"
)


def citations(text):
    """The first author and the year of each."""
    return {
        (author.removesuffix("'s"), year)
        for author, years in CITATION.findall(re.sub(r"[\s#]+", " ", text))
        for year in years.split(" and ")
    }


def test_each_form_of_citation_is_found():
    text = "Ab et al.'s (2001), Cd, Ef and\n  Le Gh, ICML 2002; Ij's (2003) (O'Kl, 2004 and 2005)"
    assert citations(text) == {
        ("Ab", "2001"),
        ("Cd", "2002"),
        ("Ij", "2003"),
        ("O'Kl", "2004"),
        ("O'Kl", "2005"),
    }


def test_every_cited_work_is_in_the_bibliography():
    sources = (path.read_text("utf-8") for path in (ROOT / "awesome_marl").rglob("*.py"))
    cited = set().union(*map(citations, sources))
    assert ("DiGiovanni", "2022") in cited
    assert cited - citations((ROOT / "docs/bibliography.md").read_text("utf-8")) == set()
