"""Every example in the table of attributes finds something in the sample catalogue, or is known not to."""

import re
from pathlib import Path

import pytest
from support.sample import write_books

import zebrapy

PAGE = (Path(__file__).parents[2] / "docs/queries.md").read_text()
EXAMPLES = [query.replace("\\|", "|") for query in re.findall(r"`(@(?:attr|or) [^`]*)` \|\n", PAGE)]
EXAMPLES += re.findall(r"zebrapy search '([^']*)'", PAGE)
NOT_FOR_MARC_SEARCHES = ("@attr 1=/book/title whale", "@attr 8=1 @attr 1=21 a")


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    write_books(path := tmp_path_factory.mktemp("examples") / "books.mrc")
    with zebrapy.open() as catalog:
        catalog.add(path)
        yield catalog


def test_every_attribute_type_has_an_example():
    assert {int(type) for type in re.findall(r"@attr (\d+)=", " ".join(EXAMPLES))} == set(range(1, 15))


@pytest.mark.parametrize("query", [query for query in EXAMPLES if query not in NOT_FOR_MARC_SEARCHES])
def test_an_example(sample, query):
    assert bool(len(sample.search(query))) == ("@attr 14=1" not in query)
