"""The child process that works out previews, so that the board answers while one is being solved.

Questions and answers go through its standard input and output, pickled.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

from dax_model.problem.errors import DaxError
from flows.board.preview import Preview, Question, preview
from flows.server.child import start_child, stop_child

_WAIT_S = 30


class PreviewProcess:
    """It answers one question at a time, and is started again if it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def start(self) -> None:
        with self._lock:
            self._running()

    def __call__(self, question: Question) -> Preview:
        if not self._lock.acquire(timeout=_WAIT_S):
            raise DaxError("Other previews are being worked out. Try again in a moment.")
        try:
            process = self._running()
            assert process.stdin and process.stdout
            process.stdin.write(pickle.dumps(question))
            process.stdin.flush()
            answer: Preview | str = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise DaxError("The preview has failed. The terminal of `dax serve` says why.") from None
        finally:
            self._lock.release()
        if isinstance(answer, str):
            raise DaxError(f"There is no preview, because a run would fail: {answer}")
        return answer

    def close(self) -> None:
        if self._process:
            self._process.kill()  # It has nothing to save.
            stop_child(self._process)

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = start_child(__name__, stdout=subprocess.PIPE)
        return self._process


def _answer_questions() -> None:
    import logging

    from dax_model.mip.solvers.process import sharing_a_solver_process
    from dax_model.solving.warm_up import load_cached_code
    from flows.server.memory import freeze_loaded_objects, release_garbage, use_one_heap

    use_one_heap()
    logging.disable()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A plant's own rules may print.
    load_cached_code()
    freeze_loaded_objects()
    with suppress(EOFError, BrokenPipeError), sharing_a_solver_process():
        while question := pickle.load(sys.stdin.buffer):
            try:
                answer: Preview | str = preview(question)
            except DaxError as error:
                answer = str(error)
            answers.write(pickle.dumps(answer))
            answers.flush()
            release_garbage()


if __name__ == "__main__":
    _answer_questions()
