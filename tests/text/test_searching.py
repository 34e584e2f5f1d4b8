"""The analysers as a searcher meets them: one line is a query and the titles that it finds."""

from random import Random

import pytest
from support.analysers import LATIN, chain

import zebrapy

BOOKS = [
    {"title": "红楼梦研究", "year": "c1994"},
    {"title": "Python编程入门", "year": "2016", "isbn": "0-19-852663-6 (pbk.)"},
    {"title": "Łódź", "year": "1900"},
    {"title": "Søn", "year": "1950"},
    {"title": "Son"},
    {"title": "Sonnet"},
    {"title": "Müller"},
    {"title": "Mueller"},
    {"title": "Muller"},
    {"title": "War - peace"},
]
REGISTERS = "index w\n{0} rules\nindex p\ncompleteness 1\n{0} rules\nsort s\n{0} rules\n" + "".join(
    f"index {kind}\n" for kind in "0ydnu"
)
STRIP = "transform=[[:WhiteSpace:][:Punctuation:]] Remove"


def opened(factory, method=None, rules="", books=BOOKS):
    folder = factory.mktemp("catalogue")
    if method:
        for name, text in {"zebra.cfg": "index: own.idx", "own.idx": REGISTERS.format(method), "rules": rules}.items():
            (folder / name).write_text(text, "utf-8")
    with zebrapy.open(folder) as catalog:
        catalog.add(books)
        yield catalog


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    yield from opened(tmp_path_factory)


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    yield from opened(tmp_path_factory, "charmap", LATIN + "equivalent ü(ue)\nmap ü u\n")


@pytest.fixture(scope="module")
def chained(tmp_path_factory):
    yield from opened(tmp_path_factory, "icuchain", chain("tokenize=l", STRIP, "display", "casemap=l", locale=""))


def titles(catalog, query):
    return "|".join(record.title for record in catalog.search(query, language="pqf"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("楼梦", "红楼梦研究"),
        ("红梦", ""),
        ("@and python 编程", "Python编程入门"),
        ("@attr 1=4 @attr 5=1 lod", "Łódź"),
        ("978-0-19-852663-6", "Python编程入门"),
        ("0198526636", "Python编程入门"),
        ("@attr 1=7 9780198526636", "Python编程入门"),
        ("@attr 1=7 @attr 5=1 978-0-19", "Python编程入门"),
        ("@attr 1=31 1994", "红楼梦研究"),
        ("@and @attr 1=31 @attr 2=5 19uu @attr 1=31 @attr 4=4 @attr 2=1 c2000", "红楼梦研究|Søn"),
    ],
)
def test_with_no_configuration(plain, query, expected):
    assert titles(plain, query) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("müller", "Müller|Mueller|Muller"),
        ("mueller", "Müller|Mueller|Muller"),
        ("muller", "Müller|Muller"),
        ("@attr 6=3 mueller", "Müller|Mueller|Muller"),
        ("@attr 5=1 mül", "Müller|Mueller|Muller"),
        ("@attr 5=2 üller", "Müller|Mueller|Muller"),
        ("@attr 5=102 mül+er", "Müller|Mueller|Muller"),
    ],
)
def test_equivalents(mapped, query, expected):
    assert titles(mapped, f"@attr 1=4 {query}") == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("son", "Son"),
        ("SØN", "Søn"),
        ("@attr 5=1 søn", "Søn|Son|Sonnet"),
        ("@attr 5=2 on", "Python编程入门|Søn|Son"),
        ("@attr 5=102 s.n", "Søn|Son"),
        ("@attr 5=104 m#ller", "Müller|Muller"),
        ("@attr 5=103 sonet", "Sonnet"),
        ('@attr 2=104 "søn t"', "Søn|Sonnet"),
        ("@attr 2=1 mul", "Łódź|Mueller"),
        ('"war peace"', ""),
        ('"war & peace"', "War - peace"),
    ],
)
def test_under_icu(chained, query, expected):
    assert titles(chained, f"@attr 1=4 {query}") == expected


@pytest.mark.parametrize("method", [None, "icuchain"])
def test_fuzz_left_truncation_over_many_blocks(tmp_path_factory, method):
    """Words of every length share their beginnings. Under ICU an accent gives a key a tail, behind the ending."""
    random = Random(1)
    words = ["".join(random.choices("abcé", k=random.choice([2, 5, 9, 17, 30, 150]))) for _ in range(3000)]
    words += [word[: random.randrange(len(word))] + random.choice("abc") for word in words]
    rules = chain("tokenize=l", "display", locale="")
    for catalog in opened(tmp_path_factory, method, rules, [{"title": word} for word in set(words)]):
        for _ in range(100):
            ending = random.choice(words)[-random.randint(1, 9) :].replace("é", "e")
            expected = sum(word.replace("é", "e").endswith(ending) for word in set(words))
            assert len(catalog.search(f"@attr 1=4 @attr 5=2 {ending}", language="pqf")) == expected
