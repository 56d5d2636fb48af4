"""What a workbook's cell styles say and calamine does not: indents, and units in number formats."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from tplogic.formats.tables.units import CLEAR_UNITS

_STYLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*? s="(\d{1,9})"')


def column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def styled_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int, int, str | None]]:
    """The row, the column from 0, the indent and the unit of each cell that has one of the last two."""

    def part(ending: str) -> bytes:
        return next((archive.read(name) for name in archive.namelist() if name.endswith(ending)), b"<none/>")

    def elements(ending: str, path: str) -> list[Element]:
        return fromstring(part(ending)).findall(path)

    units = {
        each.get("numFmtId"): CLEAR_UNITS.get(word[1].lower())
        for each in elements("/styles.xml", "{*}numFmts/*")
        if (word := re.search(r'" *(\w+)\.? *"', each.get("formatCode", "")))
    }
    units |= dict.fromkeys(["9", "10"], "%")  # The built-in formats for percentages
    units |= {
        e.get("numFmtId"): "%"
        for e in elements("/styles.xml", "{*}numFmts/*")
        if e.get("formatCode", "").endswith("0%")
    }
    styles = {
        index: (sum(int(each.get("indent", 0)) for each in style), units.get(style.get("numFmtId")))
        for index, style in enumerate(elements("/styles.xml", "{*}cellXfs/*"))
    }
    if not any(map(any, styles.values())):
        return
    files = {each.get("Id"): each.get("Target", "") for each in elements("workbook.xml.rels", "*")}
    for each in elements("workbook.xml", "{*}sheets/*"):
        link = next((value for key, value in each.items() if key.endswith("}id")), None)
        if each.get("name") == sheet and link in files:
            for cell in _STYLED.finditer(part(files[link].lstrip("/"))):
                if any(style := styles.get(int(cell[3]), (0, None))):
                    yield int(cell[2]), column_number(cell[1]) - 1, *style
