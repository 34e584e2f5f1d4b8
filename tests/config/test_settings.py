import pickle
from pathlib import Path

import pytest

from zebrapy.config import keys
from zebrapy.config.files import directives, read_text
from zebrapy.config.settings import Settings
from zebrapy.config.shipped import TAB
from zebrapy.diagnostics import ConfigError

TEXT = "# Bibliothèque\nrecordType: grs.xml\nregister: données:10G\n"


@pytest.fixture
def load(tmp_path):
    def load(content, group=None):
        (tmp_path / "zebra.cfg").write_bytes(content if isinstance(content, bytes) else content.encode())
        return Settings.load(tmp_path / "zebra.cfg", group, tmp_path)

    return load


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \t\r\n\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_saved_form_reads_the_same(load, tmp_path, encoding, ending):
    settings = load(TEXT.replace("\n", ending).encode(encoding))
    assert (settings.get("recordtype"), settings.index_dir, settings.warnings) == ("grs.xml", tmp_path / "données", ())


def test_a_path_in_a_legacy_code_page_names_the_folder_with_the_same_bytes(load, tmp_path):
    (tmp_path / "каталог".encode("cp1251").decode("utf-8", "surrogateescape")).mkdir()
    assert load("register: каталог:1G".encode("cp1251")).index_dir.is_dir()


def test_a_stray_byte_spoils_only_its_line_and_a_guess_is_reported(load, caplog):
    assert load(b"# caf\xe9\n" + 'database: "Bibliothèque"'.encode()).get("database") == "Bibliothèque"
    assert not caplog.text
    assert load(b"\ndatabase: caf\xe9").get("database") == "café"
    assert "zebra.cfg:2: this line is not utf-8" in caplog.text


def test_directives_skip_comments_and_count_lines(tmp_path):
    (tmp_path / "f").write_text("# all\n\n  att 4\tTitle # the rest\nname a#b\n")
    assert list(directives(tmp_path / "f")) == [(3, ["att", "4", "Title"]), (4, ["name", "a#b"])]


def test_unreadable_files_are_named(tmp_path):
    with pytest.raises(ConfigError, match="absent: cannot be read: No such file"):
        read_text(tmp_path / "absent")
    (tmp_path / "binary").write_bytes(b"one\ntwo \0 three" + b"x" * 50)
    with pytest.raises(ConfigError, match="binary:2: holds a zero byte"):
        read_text(tmp_path / "binary")


@pytest.mark.parametrize(
    ("group", "extension", "expected"),
    [(None, None, "plain"), (None, "xml", "xml"), ("g", None, "g"), ("G", ".XML", "g-xml"), ("other", "mrc", "plain")],
)
def test_the_most_specific_key_wins(load, group, extension, expected):
    text = "recordType: plain\nRECORDTYPE.xml: xml\ng.recordtype: g\ng.recordType.xml: g-xml\nrecordType: second\n"
    settings = load(text, group)
    assert (settings.get("recordType", extension=extension), settings.warnings) == (expected, ())


def test_values(load, tmp_path, monkeypatch):
    monkeypatch.setenv("CATALOGUE_HOME", "/srv/books")
    settings = load(
        "attset: a.att\nattset:b.att # more\nperm.Staff:rw\nmemMax: 2G\ntruncmax: 50\nroot: sub\n"
        "register: ${CATALOGUE_HOME}/my index:-1b /d2:3600M\nshadow: ${UNSET_NAME:-shadow}:1G\nkeyTmpDir: a\\b\n"
    )
    assert settings.get_all("attset") == ["a.att", "b.att"]
    assert settings.with_prefix("perm.") == {"Staff": "rw"}
    assert (settings.memory_mb, settings.get_int("truncMax", 1), settings.get_int("estimatehits", 7)) == (2048, 50, 7)
    assert settings.index_dir == Path("/srv/books/my index")
    assert (settings.shadow_dir, settings.tmp_dir) == (tmp_path / "sub/shadow", tmp_path / "sub/a/b")
    assert pickle.loads(pickle.dumps(settings)) == settings


def test_replace_overrules_every_group(load):
    settings = load("g.recordType.xml: old\ndatabase: kept\n", "g").replace(recordType="new", database=None)
    assert (settings.get("recordtype", extension="xml"), settings.get("database")) == ("new", "kept")


def test_every_known_key_is_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/moving-from-zebra.md").read_text("utf-8").lower()
    assert [key for key in keys.WORKING | keys.NEEDLESS if f"`{key}`" not in page] == []


def test_an_unknown_key_warns(load):
    (warning,) = load("lockDir: x\nbiblios.storeData: 1\nprofilPath: .\n").warnings
    assert warning.endswith("zebra.cfg:3: unknown setting 'profilPath' is ignored; did you mean 'profilepath'?")


@pytest.mark.parametrize("line", ["recordType grs.xml", "memMax: lots", "g.truncmax: 1e9", "register: index:big"])
def test_a_mistake_is_reported_with_its_line(load, line):
    with pytest.raises(ConfigError, match=r"zebra\.cfg:2: .*expected"):
        load(f"# first\n{line}\n")


def test_files_are_found_along_the_profile_path_and_then_among_the_shipped(load, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/bib1.att").touch()
    settings = load("profilePath: /nowhere:own\n")
    assert (settings.find("bib1.att"), settings.find("default.idx")) == (tmp_path / "own/bib1.att", TAB / "default.idx")
    with pytest.raises(ConfigError, match=r"x\.idx:4: cannot find absent\.chr in /nowhere, "):
        settings.find("absent.chr", tmp_path / "x.idx", 4)


def test_discovery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (Settings.discover().configured, Settings.discover().index_dir) == (False, tmp_path / "zebrapy-data")
    (tmp_path / "zebra.cfg").write_text("register: here:1G\ng.recordType.txt: text")
    assert (Settings.discover().configured, Settings.discover().index_dir) == (True, tmp_path / "here")
