"""The ways in which programs spell one workbook in XML."""

import re
from zipfile import ZipFile

import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from support.scenario_files import TINY, editing, faults_of, save, save_workbook
from ullage.scenarios import load, write_scenario

HEADER = ["order", "material", "amount", "window_start", "window_end"]
STRICT = {
    "schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml",
    "schemas.openxmlformats.org/officeDocument/2006": "purl.oclc.org/ooxml/officeDocument",
}


def rewrite(path, change):
    with ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    changed = {name: change(xml) for name, xml in parts.items()}
    assert changed != parts
    with ZipFile(path, "w") as archive:
        for name, xml in changed.items():
            archive.writestr(name, xml)


def strict(xml):
    return re.sub("|".join(STRICT), lambda found: STRICT[found[0]], xml)


def prefixed(xml):
    if 'xmlns="http://schemas.openxmlformats.org/spreadsheetml' not in xml:
        return xml
    return re.sub(r"<(/?)(\w+[ />])", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x=")


def unplaced(xml):
    return re.sub(r' r="\w+"', "", xml)


def with_cell(place, content):
    return lambda xml: re.sub(f'<c r="{place}".*?</c>', f'<c r="{place}" {content}</c>', xml)


@pytest.fixture
def book(tmp_path):
    return save_workbook(tmp_path / "book.xlsx", Sheet1=[HEADER, ["barge", "diesel", 5, 1, 99]])


def linked(book):
    plant = save(book.parent, f"{TINY}start: 2026-03-02 06:00")
    return plant, [save(book.parent, "orders: book.xlsx", "link.yaml")]


@pytest.mark.parametrize("change", [strict, prefixed, unplaced])
def test_spellings_of_the_same_workbook(book, change):
    before = load(*linked(book))
    rewrite(book, change)
    assert load(*linked(book)) == before


@pytest.mark.parametrize(
    ("saved", "hour"),
    [
        ("2026-03-04", 42),
        ("2026-03-04T12:30:00", 54.5),
        ("2026-03-04T12:29:59.99999979045242400", 54.5),
        ("PT54H30M", 54.5),
    ],
)
def test_a_strict_workbook_has_dates_as_text(book, saved, hour):
    rewrite(book, lambda xml: strict(with_cell("D2", f't="d"><v>{saved}</v>')(xml)))
    assert load(*linked(book)).orders["barge"].window == (hour, 99)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('t="inlineStr"><is><t>barge_x000D_\n</t></is>', "barge"),
        ('t="str"><f>G1</f><v>barge_x000d__x000A_</v>', "barge"),
        ('t="inlineStr"><is><t>a_x0020_b_xD83D__xDEA2_</t></is>', "a b\U0001f6a2"),
        ('t="inlineStr"><is><t>a_x005F_x000D_</t></is>', "a_x000D_"),
        ('t="inlineStr"><is><r><t>ba</t></r><r><t>rge</t></r><rPh><t>x</t></rPh></is>', "barge"),
    ],
)
def test_escapes_and_rich_text(book, content, name):
    rewrite(book, with_cell("A2", content))
    assert list(load(*linked(book)).orders) == [name]


def test_strings_that_are_shared_as_excel_shares_them(book):
    link = '<Relationship Id="s" Type="http://a/sharedStrings" Target="strings.xml"/>'
    rewrite(book, lambda xml: xml.replace("</Relationships>", f"{link}</Relationships>"))
    rewrite(book, with_cell("A2", 't="s"><v>1</v>'))
    with ZipFile(book, "a") as archive:
        items = "<si><t/></si><si><t>a_x005F_x0041__x000D_</t></si>"
        archive.writestr("xl/strings.xml", f'<sst xmlns="http://a">{items}</sst>')
    assert list(load(*linked(book)).orders) == ["a_x0041_"]


def test_escaped_line_breaks_part_names_and_the_words_of_a_heading(tmp_path):
    write_scenario(load(save(tmp_path)), tmp_path / "book.xlsx")
    with editing(tmp_path / "book.xlsx") as opened:
        opened["tanks"]["B2"] = "diesel_x000D_\ngas"
        opened["orders"]["E1"] = "Window_x000D_\nstart"
    scenario = load(tmp_path / "book.xlsx")
    assert scenario.plant.tanks["diesel_tank"].materials == ("diesel", "gas")
    assert scenario.orders["ship"].window == (10, 20)


def test_a_name_that_looks_like_an_escape_survives_a_workbook(tmp_path):
    more = "properties: {p_x0042_: {}}\nmaterials: {crude: {properties: {p_x0042_: 1}}}"
    scenario = load(save(tmp_path, TINY.replace("ship", "a_x0041_x0041_") + more))
    write_scenario(scenario, tmp_path / "book.xlsx")
    assert load(tmp_path / "book.xlsx") == scenario


def test_a_hidden_sheet_is_not_the_only_one_and_a_chart_is_none(book):
    with editing(book) as opened:
        opened.copy_worksheet(opened["Sheet1"]).sheet_state = "hidden"
        opened["Sheet1"]["A2"] = "shown"
        opened.create_chartsheet("orders")
    assert list(load(*linked(book)).orders) == ["shown"]


def test_a_date_format_on_a_number_beyond_all_dates(book):
    with editing(book) as opened:
        opened["Sheet1"]["D2"], opened["Sheet1"]["D2"].number_format = 1e9, "yyyy-mm-dd"
    assert "D2: window_start: the cell is formatted as a date" in faults_of(*linked(book))[0]


def test_a_sheet_whose_part_is_lost_is_not_passed_over(book):
    rewrite(book, lambda xml: xml.replace("worksheets/sheet1", "worksheets/lost"))
    assert "is damaged" in faults_of(*linked(book))[0]


def test_a_serial_from_1904_is_not_taken_for_hours(book):
    with editing(book) as opened:
        opened.epoch, opened["Sheet1"]["E2"] = MAC_EPOCH, 44623.5
    assert "looks like a date" in faults_of(*linked(book))[0]


def test_a_fault_is_given_once_under_the_heading_that_was_typed(book):
    with editing(book) as opened:
        opened["Sheet1"]["C1"], opened["Sheet1"]["C2"] = "Amount", "n/a"
    (fault,) = faults_of(*linked(book))
    assert "cell C2: Amount: 'n/a'" in fault


def test_a_sheet_of_another_format_gets_that_remedy(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    link = save(tmp_path, "orders: old.xls#Week 12", "link.yaml")
    assert "is an old .xls workbook" in faults_of(save(tmp_path), [link])[0]
