import shlex
from types import SimpleNamespace

from flows.outputs import shell

WORDS = ["dax", "run", r"C:\plants\north mill", "--from", "2027-03-01T12:00-06:00"]


def test_a_unix_shell_reads_the_words_back(monkeypatch):
    monkeypatch.setattr(shell, "os", SimpleNamespace(name="posix"))
    assert shlex.split(shell.command_line(WORDS)) == WORDS


def test_windows_gets_no_single_quotes(monkeypatch):
    monkeypatch.setattr(shell, "os", SimpleNamespace(name="nt"))
    assert shell.command_line(WORDS) == r'dax run "C:\plants\north mill" --from 2027-03-01T12:00-06:00'
