import argparse
import inspect
import json
import subprocess
import sys

import pytest

from symrep.cli.data_flags import add_data_arguments
from symrep.data.reading import read_lifetimes


def parse(*words):
    parser = argparse.ArgumentParser()
    add_data_arguments(parser)
    return parser.parse_args(words)


def test_the_flags_settle_a_file_and_the_summary_says_how(command, tmp_path):
    path = tmp_path / "record.csv"
    path.write_text("a;b;code\n1;1.234;wear\n2;950;none left\n3;2.500;crack\nend\n")
    flags = "--time-column b --status-column 3 --failed-value wear --failed-value crack --decimal , --skip-rows 5"
    _, out, _ = command("fit", path, "--law", "exponential", "--format", "json", *flags.split())
    assert json.loads(out)["fits"][0]["parameters"]["rate"] == pytest.approx(2 / (1234 + 950 + 2500))
    summary = json.loads(out)["data"]
    assert (summary["failures"], summary["survivors"], summary["left_truncated"]) == (2, 1, 0)
    assert summary["columns"] == {"time": "b", "status": "code"}
    assert "Skipped row 5, as asked." in summary["notes"]


def test_every_keyword_has_a_flag():
    assert set(vars(parse("-"))) - {"file"} == set(inspect.signature(read_lifetimes).parameters) - {"path"}


def test_the_import_is_light():
    code = "import sys, symrep.cli.data_flags; sys.exit('numpy' in sys.modules or 'sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
