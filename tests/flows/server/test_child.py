import subprocess
import sys

CHILD = """
import sys
from flows.server.child import stop_request

stop = stop_request()
print(repr(sys.stdin.read()), stop.is_set(), flush=True)
stop.wait()
"""


def test_a_child_waits_for_its_parent_and_leaves_standard_input_free():
    """On Windows, a thread that waits on standard input would hang the import of NumPy."""
    with subprocess.Popen(
        [sys.executable, "-c", CHILD], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdout.readline().strip() == b"'' False"
    assert child.returncode == 0
