import pytest
from support.installations import Book, install, open_engine, update

BOOKS = [
    Book("amadeus", "Mozart Amadeus", "Shaffer, Peter", "1980", ("Composers", "Drama"), "a serenade for winds"),
    Book("letters", "Letters of Mozart", "Mozart, Wolfgang", "1938", ("Composers",), "bach and salieri"),
    Book("mozartiana", "Mozartiana", "Tchaikovsky, Pyotr", "1887", ("Music",), "schnittke"),
    Book("database", "Beethoven bibliography database", "", "1995", ("Music", "Composers"), "schnittkes teleman"),
    Book("bibliography", "A Beethoven bibliography", "", "1970", (), "schnittstelle"),
    Book("retrieval", "Information retrieval", "Rijsbergen, Keith", "1979", ("Indexing",), "schnitke"),
    Book("informatics", "Informatics, retrieval and information", "", "2001", ("Indexing",)),
    Book("utah", "Water in Utah", "", "1975", ("Water",), "city water", "https://example.org/Utah?a=1"),
    Book("city", "City water", "", "-114", ("Water", "Utah"), "utah"),
    Book("city2", "City water", "", "12345678901234567890", ("Water",), "debussy"),
    Book("untitled", "", "Anonymous", "", (), "music"),
]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    engine = open_engine(install(tmp_path_factory.mktemp("library")))
    update(engine, BOOKS)
    yield engine
    engine.close()


@pytest.fixture
def make_engine(tmp_path):
    engines = []

    def make(books=BOOKS, settings=""):
        engines.append(open_engine(install(tmp_path / str(len(engines)), "recordId: (bib1,12)\n" + settings)))
        update(engines[-1], books)
        return engines[-1]

    yield make
    for engine in engines:
        engine.close()
