"""The requests that Koha sends, to one server with two sockets and a public port."""

import html
import re

import pytest


def book(title, author, loans, *subjects, more=()):
    fields = [("100a", author), ("245a", title), *(("650a", subject) for subject in subjects), ("9420", str(loans))]
    return [*fields, *more]


def items(number):
    return [("952", {"a": "MAIN", "p": f"barcode{copy}", "z": "A note on this copy. " * 8}) for copy in range(number)]


BOOKS = {
    1: book("The Zoo story", "Albee, Edward", 9, "Drama", more=[("952", {"a": "EAST", "d": "20240131"})]),
    2: book("Le Cœur simple", "Flaubert, Gustave", 100, "Short stories, French", "Servants"),
    3: book("Die Straße", "Bär, Anna", 20, "Drama", "Éducation & society"),
    4: book("Voina i mir", "Tolstoy, Leo", 3, "Drama", more=[("880", {"6": "245-01", "a": "Война и мир"})]),
    5: book("Who's there? A story", "Baer, Carl", 0, "Servants", more=[("020a", "0-19-853453-1")]),
}
SERIALS = {6: [("245a", "Gazette"), *items(450)], 7: [("245a", "Bulletin"), *items(3600)]}


@pytest.fixture(scope="module")
def koha(installed):
    with installed() as koha:
        koha.index("update", BOOKS | SERIALS, shadow=False)
        koha.index("update", {1: [("150a", "Servants")]}, database="authorities", shadow=False)
        with koha.serving():
            yield koha


@pytest.fixture(scope="module")
def icu_koha(installed):
    pytest.importorskip("icu")
    with installed("icu.idx") as koha:
        koha.index("update", BOOKS, shadow=False)
        with koha.serving():
            yield koha


def test_each_socket_has_its_register_and_the_port_shares_one(koha):
    assert koha.find("servants") == [2, 5]
    assert koha.find("@attr 1=8500 servants", database="authorities") == [1]
    assert koha.find("servants", address=f"tcp:127.0.0.1:{koha.port}", password=None) == [2, 5]
    assert re.search(r"Bib-1:(109|235)", koha.ask("search servants", address=f"unix:{koha.root}/authorities.socket"))


@pytest.mark.parametrize("database", ["biblios", "authorities"])
def test_a_wrong_password_is_refused(koha, database):
    answer = koha.ask("search servants", database=database, password="wrong")
    assert re.search(r"ZOOM:1000[45]|Bib-1:1011", answer)
    assert " hits" not in answer


def test_the_stylesheet_is_as_large_as_kohas(koha):
    text = (koha.root / "etc/indexes.xsl").read_text()
    assert len(text) > 100_000
    assert len(set(re.findall(r'mode="(\w+)"', text))) == 10
    assert '<z:index name="Any:w Any:p">EAST</z:index>' in koha.ask("set elementSetName index", "search zoo", "show 0")


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("@attr 1=8011 east", [1]),
        ("@attr 1=9003 @attr 4=109 @attr 2=4 20", [2, 3]),
        ("@attr 1=1011 20240131", [1]),
        ("@attr 1=date/TIME-added-to-db 20240131", [1]),
        ("@attr 1=tItLe story", [1, 5]),
        ("@not @attr 1=1016 barcode449 barcode450", [6]),
        ('@attr 1=1016 @attr 6=3 "albee edward"', [1]),
        ("@attr 1=1016 @attr 6=3 albee", []),
        ("@attr 1=4 Война", [4]),
        # No use attribute, attribute 14, and a literal question mark
        ("@and flaubert @attr 5=1 serv", [2]),
        ("@attr 14=1 @or @attr 1=4 zoo @attr 1=Unused-300 zoo", [1]),
        ("@attr 14=1 @attr 1=8500 zoo", []),
        ('@attr 1=4 @attr 4=6 @attr 5=1 "stor? zo?"', [1]),
        ('@attr 1=4 @attr 5=1 "there?"', [5]),
        # Equivalents with members of several letters, and maps
        ("@attr 1=1003 bar", [3, 5]),
        ("@attr 1=1003 bär", [3, 5]),
        ("@attr 1=4 coeur", [2]),
        ("@attr 1=4 cœur", [2]),
        ("@attr 1=4 strasze", [3]),
        ("@attr 1=21 education", [3]),
        ("cql:dc.title=zoo", [1]),
    ],
)
def test_queries(koha, query, numbers):
    assert koha.find(query) == numbers


def test_an_index_that_holds_nothing_is_a_diagnostic_without_attribute_14(koha):
    assert "Bib-1:114" in koha.ask("search @attr 1=8500 zoo")


def test_a_weighted_query(koha):
    leaves = ['@attr 1=4 @attr 6=3 @attr 9=32 "story"', '@attr 1=4 @attr 9=26 "story"', '@attr 5=1 @attr 9=14 "stor?"']
    assert sorted(koha.find(f"@attr 14=1 @attr 2=102 @or @or {' '.join(leaves)}")) == [1, 2, 5]


@pytest.mark.parametrize(
    ("keys", "numbers"),
    [("1=9003,4=109 <i", [5, 4, 1, 3, 2]), ("1=9003,4=109 >i", [2, 3, 1, 4, 5]), ("1=4 <i", [2, 3, 4, 5, 1])],
)
def test_sorting(koha, keys, numbers):
    """By title, "The" and "Le" are mapped away at the start of a field."""
    assert koha.find('@attr 1=1003 @attr 2=103 ""', f"sort {keys}") == numbers


def test_facets_are_spelled_as_in_the_records(koha):
    answer = koha.ask('search @attr 1=1003 @attr 2=103 ""', "set elementSetName zebra::facet::su-to:0:20", "show 0")
    terms = {html.unescape(term): int(n) for n, term in re.findall(r'<term[^>]* occur="(\d+)"[^>]*>([^<]*)', answer)}
    assert terms == {"Drama": 3, "Servants": 2, "Short stories, French": 1, "Éducation & society": 1}


def test_a_record_past_the_limit_of_iso2709_comes_whole(koha):
    answer = koha.ask("search @attr 1=4 gazette", "show 0")
    assert len(answer) > 99_999
    assert answer.count('tag="952"') == 450


def test_a_record_past_1_mb_is_indexed_to_its_end_but_k_1024_keeps_it_back(koha):
    answer = koha.ask("search barcode3599", "show 0")
    assert ": 1 hits" in answer
    assert "Bib-1:17" in answer


def test_marc_by_conversion(koha):
    answer = koha.ask("set preferredRecordSyntax usmarc", "set elementSetName F", "search cœur", "show 0")
    assert "245    $a Le Cœur simple" in answer


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("@attr 1=4 coeur", [2]),
        ("@attr 1=4 CŒUR", []),
        ("@attr 1=4 ВОЙНА", [4]),
        ("@attr 1=4 who", [5]),
        ("0198534531", [5]),
        ("@attr 1=1003 bar", [3]),
        ('@attr 1=4 @attr 6=3 "le coeur simple"', [2]),
        ('@attr 1=4 @attr 4=6 @attr 5=1 "stor? zo?"', [1]),
    ],
)
def test_loosely_written_icu_chains(icu_koha, query, numbers):
    assert icu_koha.find(query) == numbers
