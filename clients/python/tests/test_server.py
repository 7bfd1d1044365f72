"""The life of the server. Processes are looked up in Linux's /proc."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import kalmont
from kalmont import _server

ENDLESS = {"replicates": 1_000_000, "device": "cpu"}
Y = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9]


def loglik(scale=1):
    return kalmont.loglik("y ~ level", Y, params={"level.sd": scale, "noise.sd": 2}).loglik


def family_of(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [pid, *(member for child in children for member in family_of(int(child)))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[0] != "Z"
    except OSError:
        return False


def test_ctrl_c_cancels_and_keeps_the_server(nile):
    before = loglik()
    processes = family_of(_server.server.process.pid)
    with pytest.raises(KeyboardInterrupt):
        kalmont.bootstrap("flow ~ level", nile, **ENDLESS, on_progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert loglik() == before
    assert _server.server.process.pid == processes[0]


def test_a_server_that_died_is_started_again(nile):
    before = loglik()
    _server.server.process.kill()
    assert loglik() == before
    with pytest.raises(kalmont.ComputationError, match="stopped during the call"):
        kalmont.bootstrap("flow ~ level", nile, **ENDLESS, on_progress=lambda *_: _server.server.process.kill())
    assert loglik() == before


def test_threads_and_forks_get_their_own_answers():
    expected = [loglik(scale) for scale in range(1, 5)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(loglik, range(1, 5))) == expected
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(loglik, range(1, 5)) == expected
    assert loglik() == expected[0]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_long_work_shows_progress_and_no_process_outlives_python(data_folder, ending):
    script = f"import kalmont; kalmont.bootstrap('flow ~ level', 'nile.csv', **{ENDLESS})"
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {script}"
    with subprocess.Popen([sys.executable, "-c", script], cwd=data_folder, stderr=subprocess.PIPE, text=True) as python:
        line = python.stderr.readline()
        processes = family_of(python.pid)
        python.send_signal(ending)
    assert line.endswith("%\n")
    assert len(processes) == 3
    deadline = time.monotonic() + 10
    while any(map(is_running, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "no command `kalmont`"),
        ("process.exit(2)", "does not serve"),
        ('process.stdin.on(\'data\', () => console.log(\'{"id":1,"result":{"protocol":0}}\'))', "speaks protocol 0"),
    ],
)
def test_a_missing_or_wrong_command_says_what_to_install(script, message, tmp_path, monkeypatch):
    monkeypatch.setattr(_server, "server", None)
    if script:
        (tmp_path / "cli.js").write_text(script)
    monkeypatch.setenv("KALMONT", str(tmp_path / "cli.js") if script else "")
    monkeypatch.setenv("PATH", os.environ["PATH"] if script else str(tmp_path))
    with pytest.raises(kalmont.ComputationError, match=f"{message}.*npm install --global kalmont-"):
        loglik()


def test_the_command_is_found_on_the_path(tmp_path, monkeypatch):
    expected = loglik()
    (tmp_path / "kalmont").symlink_to(os.environ["KALMONT"])
    monkeypatch.delenv("KALMONT")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    _server.stop()
    assert loglik() == expected
    assert _server.server.process.args[0] == str(tmp_path / "kalmont")
