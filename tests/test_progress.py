import io
import os
import select
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from symrep import progress

LONG_WORK = """
import symrep as sr
life = sr.Lifetime.from_hazard("x*(1 + sin(9*x)/2)")
try:
    sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).optimum(digits=900)
except KeyboardInterrupt:
    print("stopped")
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)


def work_until(is_done, seconds=30):
    deadline = time.monotonic() + seconds
    with progress.working("testing"), progress.working("an inner step"):
        progress.count("boxes", 1200)
        while not is_done() and time.monotonic() < deadline:
            time.sleep(0.02)


def test_a_terminal_gets_one_line_that_is_wiped(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    work_until(lambda: "boxes" in screen.getvalue())
    *_, last, wiped = filter(None, screen.getvalue().split("\r"))
    assert last.startswith("symrep: testing for ")
    assert last.endswith(" s, 1,200 boxes")
    assert wiped == " " * len(last)


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    work_until(lambda: True)
    assert not screen.getvalue()


def test_a_pipe_gets_nothing(impatient, capsys):
    work_until(lambda: False, 0.6)
    assert capsys.readouterr() == ("", "")


def test_a_notebook_gets_one_output_that_is_emptied(impatient, monkeypatch):
    shown = []

    def display(content, **_):
        shown.append(content["text/plain"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1), display=SimpleNamespace(display=display))
    monkeypatch.setitem(sys.modules, "ipykernel", shell)
    monkeypatch.setitem(sys.modules, "IPython", shell)
    work_until(lambda: shown)
    assert shown[0].startswith("symrep: testing")
    assert shown[-1] == ""


def test_long_work_shows_itself_and_stops_on_ctrl_c():
    reader, terminal = pytest.importorskip("pty").openpty()
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + LONG_WORK
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            seen = b""
            while b"finding the optimum" not in seen:
                assert select.select([reader], [], [], 120)[0]
                seen += os.read(reader, 1000)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == b"stopped\n"
        finally:
            process.kill()
            os.close(reader)
            os.close(terminal)
