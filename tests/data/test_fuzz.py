"""Damaged files give data or an InputError, and nothing else."""

import random

import pytest

from symrep.data.reading import read_lifetimes
from symrep.errors import InputError
from tests.data.test_reading import DOUBTS, FORMS

SEEDS = [text if isinstance(text, bytes) else text.encode() for text in (*FORMS.values(), *(d[0] for d in DOUBTS))]
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t ,,;|\"'.-+#=019eFS()\0\xff"),
    *(word.encode() for word in ("time", "count", "entry", "Total", "1e999", "1e-999", "9" * 400, "²", "٣", "sep=")),
]
OPTIONS = {
    "time_column": [1, 2, "time", "", 0],
    "status_column": [1, 2, "none"],
    "entry_column": [1, 2, 3],
    "count_column": [1, 2, 3],
    "failed_value": ["", "1", ["F", 0]],
    "decimal": [".", ","],
    "delimiter": [",", "space", "none", "tab", "'", "\\"],
    "encoding": ["utf-16", "latin-1", "hex", "idna", "utf-7"],
    "header_row": [0, 1, 2, -1],
    "skip_rows": [1, "2-3", "1-99"],
}


def damaged(rng):
    content = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(1, 5)):
        at = rng.randint(0, len(content))
        content[at : at + rng.choice([0, 0, 1, 3, 12])] = rng.choice([*PIECES, b"", b"", rng.choice(SEEDS)])
    return bytes(content), {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.06}


@pytest.mark.filterwarnings("ignore::symrep.errors.RecordWarning")
def test_damaged_files(tmp_path, seed=0):
    rng, path, accepted = random.Random(seed), tmp_path / "record.csv", 0
    for _ in range(400):
        content, options = damaged(rng)
        path.write_bytes(content)
        try:
            message = read_lifetimes(path, **options).describe()
            accepted += 1
        except InputError as error:
            message = str(error)
        assert message.isprintable(), (content, options)
    assert 20 < accepted < 380
