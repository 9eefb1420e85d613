"""Text files of one row a year. All data are simulated."""

import pytest

PLAIN = "year,catch,cpue\n2001,1200.5,1.25\n2002,980,\n2003,1430,0.875\n"
SPANISH = "Año;Captura;CPUE\r\n2001;1.200,5;1,25\r\n2002;980;\r\n2003;1.430;0,875\r\n"
VALUES = {"year": [2001, 2002, 2003], "catch": [1200.5, 980, 1430], "cpue": [1.25, None, 0.875]}


def test_a_plain_file_needs_no_notes(read):
    series = read(PLAIN)
    assert (series.values, series.notes) == (VALUES, [])


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_the_encoding_changes_nothing(read, encoding):
    series = read(SPANISH.encode(encoding))
    assert (series.values, series.columns[0].header) == (VALUES, "Año")


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", " , ").upper(),
        PLAIN.replace("980,", "980,NA").replace(",", "   "),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("1200.5", '"1,200.5"').replace("1430", '"1,430"'),
        PLAIN.replace("1200.5", "1\u00a0200.5"),
        "sep=;\n" + SPANISH,
        SPANISH.encode().decode("cp1252"),
        'year,catch,cpue\n2001,"1200,5","1,25"\n2002,980,\n2003,1430,"0,875"\n',
        '"","year","catch","cpue"\n"1",2001,1200.5,1.25\n"2",2002,980,NA\n"3",2003,1430,0.875\n',
        "cpue,year,catch\n0.875,2003,1430\n1.25,2001,1200.5\n,2002,980\n",
        '[{"Año": 2001, "catch": 1200.5, "cpue": 1.25}, {"Año": 2002, "catch": 980},'
        ' {"Año": "2003", "catch": "1430", "cpue": 0.875}]',
        '{"year": [2001, 2002, 2003], "catch": [1200.5, 980, 1430], "cpue": [1.25, null, 0.875]}',
        '{"columns": ["year", "catch", "cpue"],'
        ' "data": [[2001, 1200.5, 1.25], [2002, 980, NaN], [2003, 1430, 0.875]]}',
    ],
)
def test_the_way_of_saving_changes_nothing(read, text):
    assert read(text).sha256 == read(PLAIN).sha256


@pytest.mark.parametrize(
    "year",
    [
        "2001.0",
        "2001/02",
        "2001-2002",
        "2001-06-30",
        "30/06/2001 0:00",
        "ene-2001",
        "2.001",
        "2001*",
        "2.001E+03",
    ],
)
def test_ways_to_write_a_year(read, year):
    assert read(PLAIN.replace("2001", year)).values == VALUES


def test_what_surrounds_the_table_is_set_aside_and_noted(read):
    series = read(
        "Pesquería simulada, golfo\nYear,2024\n\nAño,Captura,CPUE,Observaciones\n2001,1200.5,1.25,\n\n"
        "2002,980,s/d,veda\n2003,1430,0.875,12\nTotal,3610.5,,\nFuente: simulación, 2024\n"
    )
    assert series.values == VALUES
    for aside in ("Pesquería", "Year 2024", "Observaciones", "s/d", "Total", "Fuente", "Empty rows"):
        assert any(aside in note for note in series.notes)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("AÑO,Captura (toneladas),Esfuerzo [días]", [("catch", "toneladas"), ("effort", "días")]),
        ("year,Captura,Catch", [("captura", None), ("catch", None)]),
        ("year,CPUE (Japón),CPUE (España)", [("cpue_japon", "Japón"), ("cpue_espana", "España")]),
        ("year,CPUE BRA-LL2,eggs", [("cpue_bra_ll2", None), ("eggs", None)]),
        ("year,catch,cpue\n,t,kg", [("catch", "t"), ("cpue", "kg")]),
        ("year,CPUE,\n,Norte,Sur", [("cpue_norte", None), ("cpue_sur", None)]),
    ],
)
def test_headers_become_names_and_units(read, header, columns):
    series = read(f"{header}\n2001,1,2\n")
    assert [(column.name, column.unit) for column in series.columns[1:]] == columns


@pytest.mark.parametrize(
    ("old", "new", "row", "named"),
    [
        ("980", "98O", 3, "Cell B3 (`catch`) is `98O`"),
        ("980", "#DIV/0!", 3, "formula"),
        ("980", "inf", 3, "`inf`"),
        ("980", "1e999", 3, "finite"),
        ("980", "9_80", 3, "`9_80`"),
        ("980", "9\x0080", 3, "U+0000"),
        ("980", '"98,5"', 3, "one decimal mark"),
        ("2001", "2OO1", 2, "`2OO1`"),
        ("2003", "2OO3", 4, "`2OO3`"),
        ("2003", "*2003 prelim", 4, "not a year"),
        ("2003", "idem", 4, "`idem`"),
        ("2003", "203", 4, "four digits"),
        ("2003", "2903", 4, "max_years"),
        ("2003", "2003-2007", 4, "not a year"),
        ("2003", "", 4, "`Total`"),
        ("2003", "2001", 4, "given twice, here and in cell A2"),
        ("2003,1430,0.875", "2003;1430;0.875", 4, "not a year"),
        ("1200.5", "1200,5", 2, "no header"),
        ("cpue", "Catch", 1, "Rename"),
        ("year", "when", 1, "`when`"),
        ("year,catch,cpue\n", "", 1, "header"),
        ("year", "2000,5,6\nyear", 1, "header is below"),
        ("2003", "zone,north,south\n2003", 4, "`zone`"),
    ],
)
def test_a_slip_is_refused_by_its_place(refused, old, new, row, named):
    fault = refused(PLAIN.replace(old, new))
    assert fault.row == row
    assert named in fault.detail


def test_a_column_of_spoilt_numbers_is_not_taken_for_remarks(refused):
    assert refused("year,catch,survey\n2001,1,12 t\n2002,2,15 t\n").column == "survey"
    assert refused("year,catch,survey\n2001,1,low\n2002,2,low\n2003,3,4\n").column == "survey"


def test_a_stray_quote_swallows_no_rows(refused):
    assert refused('year,catch,notes\n2001,1,"storm\n2002,2,\n2003,3,\n').row == 2


def test_a_comma_in_a_number_does_not_hide_in_the_remarks(refused):
    assert refused("year,catch,notes\n2001,1,\n2002,2,5,\n2003,3,storm\n").row == 3


@pytest.mark.parametrize(
    "text",
    [
        "year;catch\n2001;1.234\n2002;987\n",
        "year\tcatch\n2001\t1,234\n2002\t987\n",
        'year,catch\n2001,"1,234"\n2002,987\n',
        "year,catch\n2001,1.234\n2002,987\n",
        "year;catch\n2001;1.234\n2002;1,5\n2003;1,25\n",
    ],
)
def test_a_number_with_two_readings_is_refused_until_settled(read, refused, text):
    assert "?decimal=" in refused(text).detail
    assert read(text, decimal="comma").values["catch"][0] == (1234 if "1.234" in text else 1.234)


def test_three_decimals_between_commas_are_decimals(read):
    assert read("year,cpue\n2001,1\n2002,1.234\n2003,2.345\n").values["cpue"] == [1, 1.234, 2.345]


def test_wrong_options_are_refused(refused):
    assert "1200.5" in refused(PLAIN, decimal=",").detail
    assert "`decimal`" in refused(PLAIN, decimal="dot").detail
    assert "`encoding`" in refused(PLAIN, encoding="hex").detail
    assert "byte 2" in refused(SPANISH.encode("cp1252"), encoding="utf-8").detail


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[{"year": 2001, "catch": 1, "catch": 2}]', "twice"),
        ('[{"year": 2001, "catch": Infinity}]', "Record 1 (`catch`)"),
        ('[{"year": 2001, "catch": true}]', "`TRUE`"),
        ('[{"year": 2001, "catch": [1]}]', "not one number"),
        ('[{"year": 2001, "\\ud800": 1}]', "not text"),
        ('{"year": [2001, 2002], "catch": [1]}', "differ in length"),
        ('[{"year": 2001,', "broken"),
        ("<html><table></table></html>", "web page"),
        ("", "empty"),
        ("year,catch\n", "no row of values"),
    ],
)
def test_what_is_no_table_is_refused(refused, text, named):
    assert named in refused(text).detail


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        (PLAIN, {"max_upload_bytes": 10}),
        (PLAIN, {"max_rows": 2}),
        (PLAIN, {"max_years": 2}),
        (PLAIN, {"max_classes": 1}),
        ("[" * 100_000, {"max_nesting": 32}),
        ("year,catch\n" + "2001,1\n" * 5000, {"max_rows": 10}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_limit_is_refused_by_name(refused, text, limits):
    assert f"`{next(iter(limits))}`" in refused(text, limits=limits).detail
