import pytest

from lecturelib.data.tabular import NoHeaderError, detect_encoding, open_table


def read(tmp_path, data, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    table = open_table(path, lambda row: "id" in row, **options)
    return table, list(table.rows())


@pytest.mark.parametrize(
    ("encoding", "name", "guessed"),
    [
        *((e, "Åsa Łęcka", False) for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
        *((e, "Åsa Łęcka", False) for e in ["utf-16-be", "utf-32"]),
        *((e, "Åsa Müller Zoë José Groß", True) for e in ["cp1252", "mac_roman", "cp850"]),
        ("cp1250", "Paweł Dvořák Wiśniewski", True),
        ("cp1251", "Иван Петров", True),
    ],
)
def test_encodings(tmp_path, encoding, name, guessed):
    table, rows = read(tmp_path, f"id,name\r\n007,{name}\r\n".encode(encoding))
    assert (table.header, rows, table.guessed) == (["id", "name"], [(2, ["007", name])], guessed)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_separators_titles_and_empty_rows(tmp_path, separator, newline):
    lines = ["Class list, autumn; by id", "", "id~name", '1~"Byron, Ada"', "~", " 2 "]
    table, rows = read(tmp_path, newline.join(lines).replace("~", separator))
    assert (table.separator, table.header_line) == (separator, 3)
    assert rows == [(4, ["1", "Byron, Ada"]), (6, ["2", ""])]


def test_an_accent_far_down_a_file_settles_its_encoding(tmp_path):
    (tmp_path / "long.csv").write_bytes(b"id\n" + b"1\n" * 2**20 + "Müller\n".encode("cp1252"))
    assert detect_encoding(tmp_path / "long.csv") == ("cp1252", True)


def test_columns_are_found_in_any_spelling(tmp_path):
    table, _ = read(tmp_path, "id,First_Name\n")
    assert (table.column("surname", "first name"), table.column("surname")) == (1, None)


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ('id,name\n1,"Ada\n2,Bo\n', {}, ValueError, "line 2: .*quotation mark"),
        ("", {}, NoHeaderError, "empty"),
        ("a,b\n1,2\n", {}, NoHeaderError, "a,b"),
        ("id\nÅsa Müller\nZo".encode() + b"\xeb\n", {}, ValueError, "stray bytes"),
        (b"PK\x03\x04", {}, ValueError, "Save the table as CSV"),
        (b"id\n\xe5\n", {"encoding": "utf-8"}, ValueError, "not utf-8"),
        ("id\n", {"encoding": "runes"}, ValueError, "no encoding called"),
    ],
)
def test_faults_are_named(tmp_path, data, options, error, message):
    with pytest.raises(error, match=message):
        read(tmp_path, data, **options)
