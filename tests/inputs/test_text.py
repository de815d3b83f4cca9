from pathlib import Path

import pytest

from fleetabm.errors import InputError
from fleetabm.inputs.text import decode, read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_as_notepad_saves(tmp_path, encoding, end):
    (tmp_path / "a.toml").write_bytes(f'port = "Nexø"{end}years = 3{end}'.encode(encoding))
    assert read_text(tmp_path / "a.toml") == 'port = "Nexø"\nyears = 3\n'


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("Nexø, Rønne, 5 €", "cp1252"),
        ("Ísafjörður, A Coruña", "cp1252"),
        ("Władysławowo", "cp1250"),
        ("Władysławowo, Kołobrzeg, Świnoujście, Łeba", "cp1250"),
        ("Мурманск, Калининград", "cp1251"),
    ],
)
def test_a_guessed_code_page_is_shown(words, page):
    text, note = decode(words.encode(page), "a.csv", remedy="")
    assert text == words
    assert page in note


def test_a_guess_warns(tmp_path):
    (tmp_path / "a.toml").write_bytes("Nexø".encode("cp1252"))
    with pytest.warns(UnicodeWarning, match="Nexø"):
        read_text(tmp_path / "a.toml")


def test_one_bad_byte_does_not_garble_the_rest():
    with pytest.raises(InputError, match="line 3"):
        decode("Nexø\nRønne\n".encode() + b"\xff", "a.csv", remedy="")


def test_files_that_cannot_be_opened(tmp_path, monkeypatch):
    (tmp_path / "scenario.toml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'scenario\.toml'"):
        read_text(tmp_path / "senario.toml")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)

    def locked(_):
        raise PermissionError

    monkeypatch.setattr(Path, "read_bytes", locked)
    with pytest.raises(InputError, match="Close it if Excel"):
        read_text(tmp_path / "scenario.toml")
