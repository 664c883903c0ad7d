import subprocess
import sys

from tests.flows.pipeline.plants import Plant, order

SCRIPT = """
import os
from dax_model import InputError
from flows.cli import forked

forked.usable_cores = lambda: 2
parent = os.getpid()

def call(function, meanwhile=lambda: None):
    try:
        print(forked.call_forked(function, meanwhile=meanwhile), flush=True)
    except Exception as error:
        print(repr(error), flush=True)

def refuse():
    raise InputError(f"forked: {os.getpid() != parent}")

call(lambda: os.getpid() != parent and len(bytes(10**6)), lambda: print("meanwhile", flush=True))
call(refuse)
call(lambda: "again" if os.getpid() == parent else os._exit(1))
call(lambda: 1 / 0)
call(lambda: __import__("time").sleep(600), refuse)
import duckdb
call(lambda: os.getpid() != parent)
"""


def test_a_forked_call_ends_as_a_plain_one_would():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120)
    assert done.stderr == ""
    assert done.stdout.splitlines() == [
        "meanwhile",
        "1000000",
        "InputError('forked: True')",
        "again",
        "ZeroDivisionError('division by zero')",
        "InputError('forked: False')",
        "False",
    ]


def test_a_command_works_when_its_parent_ignores_ended_children(tmp_path):
    plant = Plant(tmp_path / "mill", orders=[order("A", "07:00")])
    script = (
        "import signal, subprocess, sys; from flows.cli import forked, main\n"
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN); forked.usable_cores = lambda: 2\n"
        "print(main(sys.argv[1:]), subprocess.call('exit 3', shell=True))"
    )
    command = [sys.executable, "-c", script, "solve", plant.folder, "--out", tmp_path / "out"]
    assert subprocess.check_output(command, text=True, timeout=120).splitlines()[-1] == "0 3"
