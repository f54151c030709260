"""Damaged files give data or an InputError, and nothing else."""

import random

import pytest

from symrep.data.reading import read_lifetimes
from symrep.errors import InputError
from tests.data.shapes import DOUBTFUL, PLAIN
from tests.data.test_reading import DOUBTS, FORMS
from tests.data.test_shapes import saved

SEEDS = [text if isinstance(text, bytes) else text.encode() for text in (*FORMS.values(), *(d[0] for d in DOUBTS))]
SHAPES = [rows for rows, *_ in (*PLAIN.values(), *DOUBTFUL.values())]
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t ,,;|\"'.-+#=019eFS()\0\xff"),
    *(word.encode() for word in ("time", "count", "entry", "Total", "1e999", "1e-999", "9" * 400, "²", "٣", "sep=")),
]
OPTIONS = {
    "time_column": [1, 2, "time", "", 0],
    "status_column": [1, 2, "none"],
    "entry_column": [1, 2, 3],
    "count_column": [1, 2, 3],
    **{f"{role}_column": [1, 2, 3, "none"] for role in ("install", "after", "survivors", "tested", "ignore")},
    "unit_column": [1, 2, "single"],
    "survivor_value": ["", "S"],
    "left_value": ["F"],
    "by": [1, 2, 3],
    "where": ["3=F", "1="],
    "as_of": ["2024-06-30", 2024, "1/2/03", "soon"],
    "date_order": ["dmy", "ymd"],
    "time_unit": ["h", "km"],
    "repairs": ["renewal", "minimal"],
    "failed_value": ["", "1", ["F", 0]],
    "decimal": [".", ","],
    "delimiter": [",", "space", "none", "tab", "'", "\\"],
    "encoding": ["utf-16", "latin-1", "hex", "idna", "utf-7"],
    "header_row": [0, 1, 2, -1],
    "skip_rows": [1, "2-3", "1-99"],
}


CELLS = [
    "",
    "",
    "*",
    "0",
    "-1",
    "1e999",
    "1e-320",
    "9" * 400,
    "inf",
    "5+",
    "<3",
    "4-2",
    "7 h",
    "1:30",
    "2020-01-05",
    "x",
    "S",
]


def reshaped(rng):
    """A record of any shape with cells, or whole columns, replaced and rows lost."""
    rows = [list(row) for row in rng.choice(SHAPES)[: rng.choice([2, 3, 5, 99, 99, 99])]]
    for _ in range(rng.randint(0, 3)):
        place, cell = rng.randrange(len(rows[0])), rng.choice([*CELLS, *rng.choice(rng.choice(SHAPES))])
        for row in rows[1:] if rng.random() < 0.2 else [rng.choice(rows)]:
            row[place] = cell
    return saved(rows)


def damaged(rng):
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.03}
    if rng.random() < 0.6:
        return reshaped(rng), options
    content = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(1, 5)):
        at = rng.randint(0, len(content))
        content[at : at + rng.choice([0, 0, 1, 3, 12])] = rng.choice([*PIECES, b"", b"", rng.choice(SEEDS)])
    return bytes(content), options


@pytest.mark.filterwarnings("ignore::symrep.errors.RecordWarning")
def test_damaged_files(tmp_path, seed=0):
    rng, path, accepted = random.Random(seed), tmp_path / "record.csv", 0
    for _ in range(400):
        content, options = damaged(rng)
        path.write_bytes(content)
        try:
            found = read_lifetimes(path, **options)
            groups = found.values() if isinstance(found, dict) else [found]
            message = " ".join(text for data in groups for text in (data.describe(), *data.warnings))
            accepted += 1
        except InputError as error:
            message = str(error)
        assert message.isprintable(), (content, options)
    assert 20 < accepted < 380
