"""The commands that Koha's rebuild_zebra.pl runs, beside a running server."""

import pytest
from support.koha import FOLDERS

BOOKS = {1: [("245a", "Emma")], 2: [("245a", "Persuasion")], 3: [("245a", "Sanditon")]}
EVERYTHING = '@or @attr 1=_ALLRECORDS @attr 2=103 "" @attr 7=1 @attr 1=12 0'


@pytest.fixture
def koha(installed):
    with installed() as koha:
        yield koha


def test_a_rebuild_then_changes_that_show_on_commit(koha):
    assert koha.index("init") + koha.index("update", BOOKS, shadow=False) == ""
    with koha.serving():
        assert koha.find(EVERYTHING) == [1, 2, 3]
        koha.index("update", {2: [("245a", "Lady Susan")], 4: [("245a", "The Watsons")]})
        assert koha.find("@attr 1=4 susan") == []
        koha.index("commit")
        assert (koha.find("@attr 1=4 susan"), koha.find("@attr 1=4 persuasion")) == ([2], [])

        # The stubs hold only a number, the stylesheet calls them updates, and 9 was never there.
        koha.index("adelete", {9: [], 1: [], 4: []})
        koha.index("commit")
        assert (koha.find(EVERYTHING), koha.find("emma")) == ([2, 3], [])
    koha.index("init")
    assert all((koha.root / "biblios" / name).is_dir() for name in FOLDERS)


def test_iso2709_and_marcxml_share_identities(koha):
    koha.index("update", BOOKS, group="iso2709", shadow=False)
    koha.index("update", {1: [("245a", "Émile")]}, group="iso2709", shadow=False)
    koha.index("adelete", {2: []}, shadow=False)
    koha.index("adelete", {3: []}, group="iso2709", shadow=False)
    with koha.serving():
        assert koha.find(EVERYTHING) == koha.find("@attr 1=4 emile") == [1]
        assert '<subfield code="a">Émile</subfield>' in koha.ask("search emile", "show 0").replace("&#xC9;", "É")
