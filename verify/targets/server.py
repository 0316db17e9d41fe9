"""A program that is started once, and answers one request after another.

Small images are sent ahead in windows. If the server dies or loses step in one, it is started again
and asked one by one, since replies that were lost or added would shift the blame.
"""

import shlex
import time
from itertools import pairwise
from math import prod
from typing import Any

from lattices.base.errors import InputError
from lattices.geometry.domain import Array
from verify.targets import protocol
from verify.targets.exchange import as_request
from verify.targets.program import Program
from verify.targets.runner import REPORT_SECONDS, died_at, ending, hang
from verify.targets.transcript import Transcript
from verify.targets.worker import DEATHS, Answers, Outcome, gathered

_START_SECONDS = 20  # beyond a call's own time, for a program to begin to read
_START_MARGIN = 2  # a restart may take so many times as long as the first answer did
_LOOK_SECONDS = 0.02  # between two looks at a silent program
_LAST_CHUNKS = 100  # that are read after its death; a child of it might print for ever

_SURPLUS_SECONDS = 0.1  # for a reply too many to arrive, after a window that may have lost step
_SURPLUS_WAITS = 10  # in vain, after which such windows are taken for the server's way

_LARGEST_WINDOW = 512
_BYTES_A_VALUE = 400  # more than any float64 takes, even with all its digits before the point

_FLUSH = "A reply is a line that starts with '= ' or '! ', ends with a newline, and is flushed."
_KEEP_GOING = "A server must go on until its input ends."


def _may_be_out_of_step(window: list[Outcome]) -> bool:
    """A reply too many is a line of log that looks like one, or a map that is sent twice."""
    return any(
        first.fault or second.fault or first.values.tobytes() == second.values.tobytes()
        for first, second in pairwise(window)
    )


class Server:
    """After a crash, a hang or `stop`, a call starts the program anew."""

    isolated = True

    def __init__(self, words: list[str], folder: str) -> None:
        self._words = words
        self._folder = folder
        self._program: Program | None = None
        self._transcript = Transcript()
        self._started_at = 0.0
        self._answered = 0  # by the present process
        self._seconds_to_first_answer: float | None = None  # of any process
        self._surplus_waits_left = _SURPLUS_WAITS

    def start(self) -> None:
        if self._program is None:
            self._program = Program(self._words, self._folder)
            self._transcript = Transcript()
            self._started_at = time.monotonic()
            self._answered = 0

    def stop(self) -> None:
        self._end(politely=True)

    def _end(self, *, politely: bool) -> None:
        program, self._program = self._program, None
        if program:
            program.end(politely=politely)

    def call(self, image: Array, layout: str, arguments: dict[str, Any], seconds: float) -> Outcome:
        """Text has no layout in memory."""
        return self._ask(image[None], arguments, seconds)[0]

    def call_each(self, images: Array, arguments: dict[str, Any], seconds: float) -> Answers:
        """The answers for the first images of a stack, one at least. Each may take `seconds`."""
        report_at = time.monotonic() + REPORT_SECONDS
        outcomes: list[Outcome] = []
        while len(outcomes) < len(images) and time.monotonic() < report_at:
            done = len(outcomes)
            size = min(done + 1, _LARGEST_WINDOW)  # it doubles, so a slow server reports in time
            outcomes += self._ask_and_trace(images[done : done + size], arguments, seconds)
            if outcomes[-1].fault in DEATHS:
                return died_at(len(outcomes) - 1, outcomes[-1])
        return gathered(outcomes)

    def _ask_and_trace(
        self, images: Array, inputs: dict[str, Any], seconds: float
    ) -> list[Outcome]:
        """An outcome for each image, or up to the one that ends the server."""
        at_once = self._ask(images, inputs, seconds)
        if self._program or len(images) == 1:
            return at_once
        one_by_one = []
        for image in images:
            one_by_one += self._ask(image[None], inputs, seconds)
            if self._program is None:
                return one_by_one
        return at_once  # the fault needed more than its image, and counts all the same

    def _ask(self, images: Array, inputs: dict[str, Any], seconds: float) -> list[Outcome]:
        """An outcome for each image, unless one ends the server. That is then the last."""
        self.start()
        assert self._program is not None
        if self._answered:
            self._transcript.forget_log()
        self._program.send(b"".join(as_request(image, **inputs) for image in images))
        outcomes = []
        for image in images:
            outcomes.append(self._next_outcome(self._program, image.shape, seconds))
            if self._program is None:
                return outcomes
        if _may_be_out_of_step(outcomes):
            self._wait_for_surplus(self._program)
        if self._transcript.replies:
            # Each later map would be taken for the answer to another image.
            surplus = self._transcript.replies[0]
            outcomes[-1] = protocol.nonsense(surplus, "which is one reply too many")
            self.stop()
        return outcomes

    def _wait_for_surplus(self, program: Program) -> None:
        """After one reply too many, a window seems complete while its last is still to come."""
        if not self._surplus_waits_left:
            return
        deadline = time.monotonic() + _SURPLUS_SECONDS
        while not self._transcript.replies and time.monotonic() < deadline:
            self._listen(program, _LOOK_SECONDS)
        if not self._transcript.replies:
            self._surplus_waits_left -= 1

    def _next_outcome(self, program: Program, shape: tuple[int, ...], seconds: float) -> Outcome:
        if not self._transcript.replies:
            failure = self._wait_for_reply(program, prod(shape), seconds)
            if failure:
                self._end(politely=False)
                return failure
        self._answered += 1
        if self._seconds_to_first_answer is None:
            self._seconds_to_first_answer = time.monotonic() - self._started_at
        return protocol.read_reply(self._transcript.replies.popleft(), shape)

    def _wait_for_reply(self, program: Program, cells: int, seconds: float) -> Outcome | None:
        """None once there is a reply. Otherwise what went wrong."""
        transcript = self._transcript
        allowed = seconds
        if self._answered == 0:
            self._wait_until_reading(program, _START_SECONDS + seconds)
            # A wrapper such as `docker run` reads at once, and only then starts the real program.
            allowed += _START_MARGIN * (self._seconds_to_first_answer or 0)

        deadline = time.monotonic() + allowed
        while not transcript.replies:
            if program.status is not None:
                self._read_the_rest(program)
                return None if transcript.replies else self._crash(program)
            if len(transcript.unfinished_reply) > _BYTES_A_VALUE * (cells + 2):
                return protocol.nonsense(transcript.unfinished_reply, "which never ends")
            if time.monotonic() > deadline:
                return self._hang(seconds)
            self._listen(program, _LOOK_SECONDS)
        return None

    def _wait_until_reading(self, program: Program, seconds: float) -> None:
        """Start-up is no part of a call. A program that never gets to its input is no server."""
        deadline = time.monotonic() + seconds
        while not (program.has_read_something or self._transcript.replies):
            if program.status is not None and not program.has_read_something:
                self._read_the_rest(program)
                raise self._no_server(f"it {ending(program.status)} before it read its input")
            if time.monotonic() > deadline:
                raise self._no_server(f"it did not read its standard input in {seconds:.3g} s")
            self._listen(program, _LOOK_SECONDS)

    def _listen(self, program: Program, seconds: float) -> bool:
        """Whether the program wrote anything."""
        output = program.exchange(seconds)
        self._transcript.add_output(output.standard)
        self._transcript.add_to_log(output.errors)
        return any(output)

    def _read_the_rest(self, program: Program) -> None:
        for _ in range(_LAST_CHUNKS):
            if not self._listen(program, 0):
                return

    def _no_server(self, why: str) -> InputError:
        self._end(politely=False)
        command = shlex.join(self._words)
        return InputError(f"cannot serve with {command}: {why}. {self._last_words()}".strip())

    def _crash(self, program: Program) -> Outcome:
        sentences = [f"Its process {ending(program.status)}."]
        if program.status == 0:
            sentences.append(_KEEP_GOING)
        return Outcome(fault="crash", message=" ".join([*sentences, self._last_words()]).strip())

    def _hang(self, seconds: float) -> Outcome:
        sentences = [hang(seconds).message]
        if self._seconds_to_first_answer is None:
            sentences.append(_FLUSH)
        return Outcome(fault="hang", message=" ".join([*sentences, self._last_words()]).strip())

    def _last_words(self) -> str:
        transcript = self._transcript
        sentences = []
        if transcript.unfinished_reply:
            line = protocol.quoted_line(transcript.unfinished_reply)
            sentences.append(f"It did not finish the line {line}.")
        if transcript.last_words:
            sentences.append(f"Its last output: {transcript.last_words}")
        return " ".join(sentences)
