"""A small catalogue, and an HTTP client, for the tests of SRU and the search page."""

import http.client
from typing import NamedTuple
from urllib.parse import urlencode
from xml.sax.saxutils import escape

from lxml import etree

MARKUP_TITLE = '<img src=x onerror="document.title=1"> & <b>bold</b> markup'
ARABIC_TITLE = "تاريخ الحيتان في البحر"

# Title, author, year, subject, further fields.
BOOKS = [
    ("Moby Dick, or the whale", "Melville, Herman", 1851, "Whaling", {"020": {"a": "9780306406157"}}),
    ("The cruise of the Cachalot", "Bullen, Frank", 1898, "Whaling", {"500": {"a": "After the sperm whale."}}),
    ("A whale of the north", "Scoresby, William", 1820, "Arctic regions", {"852": {"b": "Annex", "h": "G742"}}),
    ("Typee", "Melville, Herman", 1846, "Voyages", {"952": {"a": "Main", "o": "PS2384", "p": "31000017"}}),
    (MARKUP_TITLE, "O'Quote, <i>Pat</i>", 2001, "<script>alert(1)</script>", {}),
    (ARABIC_TITLE, "الجاحظ", 1938, "Whaling", {}),
    ("鲸鱼的历史", "李时珍", 1990, "Zoology", {}),
    ("Война и мир", "Толстой, Лев", 1869, "Russia", {}),
    *[(f"Harbour report {n:02}", "Port Authority", 1900 + n, f"Harbours, district {n:02}", {}) for n in range(45)],
]


def marcxml(books=BOOKS):
    records = []
    for number, (title, author, year, subject, more) in enumerate(books, 1):
        fields = {"100": {"a": author}, "245": {"a": title}, "260": {"c": str(year)}, "650": {"a": subject}} | more
        data = "".join(
            f'<datafield tag="{tag}" ind1=" " ind2="0">'
            + "".join(f'<subfield code="{code}">{escape(text)}</subfield>' for code, text in subfields.items())
            + "</datafield>"
            for tag, subfields in sorted(fields.items())
        )
        records.append(
            f'<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">b{number}</controlfield>'
            f'<controlfield tag="008">200101s{year}{" " * 24}eng d</controlfield>{data}</record>'
        )
    return f'<collection xmlns="http://www.loc.gov/MARC21/slim">{"".join(records)}</collection>'.encode()


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def xml(self):
        return etree.fromstring(self.body)

    @property
    def html(self):
        return etree.HTML(self.body.decode())

    def texts(self, name):
        """The text of every element with this local name."""
        return [element.xpath("string()") for element in self.xml.iter(f"{{*}}{name}")]

    @property
    def count(self):
        return int(self.texts("numberOfRecords")[0])

    @property
    def diagnostics(self):
        return [int(uri.rpartition("/")[2]) for uri in self.texts("uri")]

    @property
    def identifiers(self):
        return [field.text for field in self.xml.iter("{*}controlfield") if field.get("tag") == "001"]


def request(server, target, body=None, headers=None, method=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    try:
        connection.request(method or ("GET" if body is None else "POST"), target, body, headers or {})
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())
    finally:
        connection.close()


def sru(server, database="", headers=None, **parameters):
    """An `x_` in a name stands for `x-`; a parameter that is None is not sent."""
    given = {name.replace("x_", "x-"): v for name, v in ({"version": "1.2"} | parameters).items() if v is not None}
    return request(server, f"/{database}?{urlencode(given)}", headers=headers)


def page(server, target="/", headers=None):
    return request(
        server, target if target.startswith("/") else f"/{target}", headers={"Accept": "text/html"} | (headers or {})
    )
