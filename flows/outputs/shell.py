"""Commands for a person to paste into the shell of this system."""

import os
import shlex
import subprocess
from collections.abc import Iterable


def command_line(words: Iterable[object]) -> str:
    texts = [str(word) for word in words]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)
