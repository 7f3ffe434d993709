import pytest

from sysrel.formats.life_data.reader import Wanted, open_book, read_life_data
from sysrel.formats.spreadsheet.choices import Choices


@pytest.fixture
def read(tmp_path):
    """Lines are parted by |. A record is (working, failed, count), and its entry if late."""

    def read(text, columns=None, **wanted):
        path = tmp_path / "data.csv"
        path.write_text(text.replace("|", "\n") + "\n", "utf-8")
        notes = []
        book = open_book(path, Choices(columns or {}), notes)
        data = read_life_data(book, notes, Wanted(**wanted))
        rows = zip(data.working, data.failed, data.counts, data.entry, strict=True)
        records = [tuple(round(float(each), 6) for each in row) for row in rows]
        return [each if each[3] else each[:3] for each in records], data.time_unit, " ".join(notes)

    return read
