import io
import os
import select
import signal
import subprocess
import sys
import time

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


def test_a_notebook_gets_one_output_that_is_emptied_and_stops_on_an_interrupt():
    manager, client = pytest.importorskip("jupyter_client.manager").start_new_kernel()
    try:
        client.execute("from symrep import progress; progress.PATIENCE = 0" + LONG_WORK)
        shown, kinds = [], []
        while (message := client.get_iopub_msg(timeout=120))["msg_type"] != "stream":
            if message["msg_type"].endswith("display_data"):
                shown.append(message["content"]["data"]["text/plain"])
                kinds.append(message["msg_type"])
                if sum("finding the optimum" in line for line in shown) == 1 and shown[-1]:
                    manager.interrupt_kernel()
        assert message["content"]["text"].strip() == "stopped"
        assert (kinds[0], kinds[-1], shown[-1]) == ("display_data", "update_display_data", "")
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_long_work_shows_itself_and_stops_on_ctrl_c():
    reader, terminal = pytest.importorskip("pty").openpty()
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 30))
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + LONG_WORK
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            seen = b""
            while b"finding the optimum" not in seen:
                assert select.select([reader], [], [], 120)[0]
                seen += os.read(reader, 1000)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == b"stopped\n"
            assert max(map(len, seen.split(b"\r"))) == 29
        finally:
            process.kill()
            os.close(reader)
            os.close(terminal)
