"""A small installation shaped like Koha's, which either engine can run."""

import glob
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.sax.saxutils import escape

import pymarc
from support.serving import wait_for
from support.yaz import zoomsh

PROGRAMS = {
    "zebra": (["zebraidx"], ["zebrasrv"]),
    "zebrapy": ([sys.executable, "-m", "zebrapy", "index"], [sys.executable, "-m", "zebrapy", "serve"]),
}
FOLDERS = ("key", "register", "shadow", "tmp")
SLIM = "http://www.loc.gov/MARC21/slim"
MODES = [f"mode{number}" for number in range(10)]

SETTINGS = """profilePath:{root}/etc:/usr/share/idzebra-2.0/tab
modulePath: {modules}
encoding: UTF-8
attset: bib1.att
index: {registers}
iso2709.recordType:dom.{root}/etc/dom-config-marc.xml
marcxml.recordType:dom.{root}/etc/dom-config.xml
recordType: dom.{root}/etc/dom-config.xml
recordId: (bib1,Local-number)
storeKeys:1
storeData:1
lockDir: {root}/lock/{database}
perm.anonymous:ar
perm.kohauser:rw
passwd: {root}/etc/passwd
register: {root}/{database}/register:20G
shadow: {root}/{database}/shadow:20G
setTmpDir: {root}/{database}/tmp
keyTmpDir: {root}/{database}/key
memMax: 50M
rank:rank-1
truncmax: 1000000000
facetNumRecs: 1000
"""

SERVER = """<server id="{name}" listenref="{name}">
  <directory>{root}/{database}</directory>
  <config>{root}/etc/zebra-{database}.cfg</config>
  <cql2rpn>{root}/etc/pqf.properties</cql2rpn>
  <xi:include href="{root}/etc/retrieval-info.xml" xmlns:xi="http://www.w3.org/2001/XInclude"/>
  <xi:include href="{root}/etc/no-explain.xml" xmlns:xi="http://www.w3.org/2001/XInclude">
    <xi:fallback><explain xmlns="http://explain.z3950.org/dtd/2.0/"/></xi:fallback>
  </xi:include>
</server>
<serverinfo id="{name}"><ccl2rpn>ccl.properties</ccl2rpn><user>kohauser</user><password>example</password></serverinfo>
"""

# Tag, subfield and indexes. Names are spelled in another case than in bib1.att.
INDEXED = [
    ("100", "a", "author:w author:p author:s"),
    ("150", "a", "Heading:w Heading:p"),
    ("245", "a", "TITLE:w Title:p title:s"),
    ("650", "a", "Subject:w Subject:p su-to:0"),
    ("942", "0", "Issues:n Issues:s"),
    ("952", "a", "homebranch:w homebranch:0"),
    ("952", "d", "Date/Time-added-to-db:w"),
    ("999", "c", "Local-Number:w Local-Number:n Local-Number:s"),
]


def indexing_stylesheet():
    """Over 100 KB, in ten modes, and with every text node going to Any."""
    unused = [(f"{tag}", "z", f"Unused-{tag}:w Unused-{tag}:p") for tag in range(300, 650)]
    templates = [
        f"""<xsl:template mode="{MODES[number % 9]}" match="marc:datafield[@tag='{tag}']">
          <xsl:for-each select="marc:subfield"><xsl:if test="contains('{code}', @code)">
            <z:index name="{names}"><xsl:value-of select="."/></z:index>
          </xsl:if></xsl:for-each></xsl:template>"""
        for number, (tag, code, names) in enumerate(INDEXED + unused)
    ]
    return f"""<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        xmlns:marc="{SLIM}" xmlns:z="http://indexdata.com/zebra-2.0">
      {"".join(f'<xsl:template match="text()" mode="{mode}"/>' for mode in MODES[:9])}
      <xsl:template match="marc:record">
        <z:record type="update">
          <xsl:attribute name="z:id">
            <xsl:value-of select="marc:datafield[@tag='999']/marc:subfield[@code='c']"/>
          </xsl:attribute>
          {"".join(f'<xsl:apply-templates mode="{mode}"/>' for mode in MODES)}
        </z:record>
      </xsl:template>
      {"".join(templates)}
      <xsl:template mode="{MODES[9]}" match="text()">
        <z:index name="Any:w Any:p"><xsl:value-of select="."/></z:index>
      </xsl:template>
    </xsl:stylesheet>"""


def marc_fields(number, fields):
    """`fields` is as ("245a", text), or ("880", {code: text})."""
    return [(key[:3], {key[3]: value} if key[3:] else value) for key, value in [*fields, ("999c", str(number))]]


def marcxml(records):
    def field(tag, subfields):
        parts = (f'<subfield code="{code}">{escape(text)}</subfield>' for code, text in subfields.items())
        return f'  <datafield tag="{tag}" ind1=" " ind2=" ">{"".join(parts)}</datafield>\n'

    bodies = ("".join(field(*each) for each in marc_fields(*record)) for record in records.items())
    texts = (f"<record><leader>00000nam a2200000 a 4500</leader>\n{body}</record>" for body in bodies)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{SLIM}">{"".join(texts)}</collection>'.encode()


def iso2709(records):
    data = b""
    for number, fields in records.items():
        record = pymarc.Record(leader="00000nam a2200000 a 4500", force_utf8=True)
        for tag, subfields in marc_fields(number, fields):
            record.add_field(pymarc.Field(tag, subfields=[pymarc.Subfield(*pair) for pair in subfields.items()]))
        data += record.as_marc()
    return data


class Koha:
    def __init__(self, root: Path, engine: str, registers: str):
        self.root, (self._indexer, self._server) = root, PROGRAMS[engine]
        self.port = None
        shutil.copytree(Path(__file__).parents[1] / "koha/etc", root / "etc")
        (root / "etc/indexes.xsl").write_text(indexing_stylesheet())
        modules = ":".join(glob.glob("/usr/lib/*/idzebra-2.0/modules"))
        for database in ("biblios", "authorities"):
            settings = SETTINGS.format(root=root, database=database, registers=registers, modules=modules)
            (root / f"etc/zebra-{database}.cfg").write_text(settings)
            for folder in (f"lock/{database}", *(f"{database}/{name}" for name in FOLDERS)):
                (root / folder).mkdir(parents=True)

    def index(self, command, records=None, database="biblios", group="marcxml", shadow=True):
        """Runs the indexer as rebuild_zebra.pl does, and returns what it says."""
        arguments = ["-c", f"{self.root}/etc/zebra-{database}.cfg", "-v", "none,fatal,warn"]
        arguments += [*([] if shadow else ["-n"]), "-g", group, "-d", database, command]
        if records:
            (self.root / "export").mkdir(exist_ok=True)
            (self.root / "export/exported_records").write_bytes((marcxml if group == "marcxml" else iso2709)(records))
            arguments.append(f"{self.root}/export")
        done = subprocess.run([*self._indexer, *arguments], cwd=self.root / "lock", capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    @contextmanager
    def serving(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        listeners = {
            "biblioserver": ("biblios", f"unix:{self.root}/biblios.socket"),
            "authorityserver": ("authorities", f"unix:{self.root}/authorities.socket"),
            "publicserver": ("biblios", f"tcp:127.0.0.1:{self.port}"),
        }
        parts = [f'<listen id="{name}">{address}</listen>' for name, (_, address) in listeners.items()]
        parts += [SERVER.format(root=self.root, name=name, database=each[0]) for name, each in listeners.items()]
        parts.append("<config><db_scheme>mysql</db_scheme><database>koha</database><port>3306</port></config>")
        (self.root / "koha-conf.xml").write_text(f"<yazgfs>{''.join(parts)}</yazgfs>")
        command = [*self._server, "-v", "none,fatal,warn", "-k", "1024", "-f", "koha-conf.xml"]
        server = subprocess.Popen(command, cwd=self.root, start_new_session=True)
        try:
            wait_for(lambda: server.poll() is not None or self._listening())
            assert server.poll() is None
            yield self
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()

    def _listening(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
            return len(list(self.root.glob("*.socket"))) == 2
        return False

    def ask(self, *commands, database="biblios", address=None, password="example"):
        login = ["set user kohauser", f"set password {password}"] if password else []
        options = [f"set databaseName {database}", "set preferredRecordSyntax xml", "set elementSetName marcxml"]
        options += ["set maximumRecordSize 8000000", "set preferredMessageSize 8000000"]
        return zoomsh(*login, *options, f"connect {address or f'unix:{self.root}/{database}.socket'}", *commands)

    def find(self, query, *then, **connection):
        """The numbers of the records found, in the order given."""
        answer = self.ask(f"search {query}", *then, "show 0 50", **connection)
        assert " hits" in answer, answer
        return [int(number) for number in re.findall(r'tag="999"[^>]*>\s*<subfield code="c">(\d+)', answer)]
