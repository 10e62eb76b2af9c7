"""What the guided commands share: questions that time out, and runs that clean up after them."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE, WAIT
from rigfw.console.amounts import millionths
from rigfw.console.shell import SOURCE, mode_of, plain
from rigfw.control.outputs import MANUAL

if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import TypeVar

    from rigfw.console.terminal import Lines, Terminal
    from rigfw.control.outputs import Output

    T = TypeVar("T")
    Step = Generator[str | bool, None, T]

TIMEOUT_S = 600
TRIES = 3


class DialogStopped(Exception):
    """The dialog ends early, for the reason given."""


class Dialog:
    def __init__(self, term: "Terminal") -> None:
        self.term = term
        self.view = term.view
        self.orders = term.orders
        self._displaced = ""
        self._mode_before = ""
        self._running: Output | None = None

    def run_steps(self, steps: "Lines") -> "Lines":
        """Go through `steps`. However they end, Ctrl-C included, leave the rig as it was found."""
        try:
            yield "Type q or Ctrl-C to stop at any point."
            yield "Pumps may start when this ends. Lock the main switch before you reach in."
            yield from steps
        except DialogStopped as reason:
            yield "Stopped: %s." % reason
        finally:
            self.term.stop_asking()
            self._restore()

    def enter_manual(self, displaced: str = "") -> None:
        """Into manual mode, which stops the outputs. `displaced` is what must be put back later."""
        self._displaced = displaced or self._displaced
        if not self._mode_before:
            self._mode_before = mode_of(self.view)
            self.orders.set_mode("manual", SOURCE, "off" if self._mode_before == "off" else "auto")
        elif self.view.controller.mode != MANUAL:
            raise DialogStopped("someone else changed the mode")

    def put_back(self) -> "Lines":
        yield from self.ask("Put the %s back, then press Enter." % self._displaced, str)
        self._displaced = ""

    def _restore(self) -> None:
        self._stop_run()
        self.orders.test_switches(False)
        if self._displaced:
            self.term.write("Put the %s back now.\r\n" % self._displaced)
        for doser in self.view.controller.dosers:
            if doser.tube_out:
                notice = "%s does not dose until you say so with: calibrate %s\r\n"
                self.term.write(notice % (doser.name, doser.name))
        before = self._mode_before
        if before in ("auto", "off") and self.view.controller.mode == MANUAL:
            self.orders.set_mode(before, SOURCE)
            self.term.write("The rig is back in mode %s.\r\n" % before)

    def wait(self, prompt: str, until: "Callable[[], object]") -> "Step[str | None]":
        """A typed line, or None if `until` comes true first."""
        term = self.term
        term.write(plain(prompt) + " ")
        term.answer, term.asking = None, True
        began_s = term.seconds
        while term.asking:
            late = term.seconds - began_s >= TIMEOUT_S
            if late or until():
                term.stop_asking()
                term.write("\r\n")
                if late:
                    raise DialogStopped("no answer for %d minutes" % (TIMEOUT_S // 60))
                return None
            yield WAIT
        answer = (term.answer or "").strip().lower()
        if answer in ("q", "quit", "exit"):
            raise DialogStopped("as you asked")
        return answer

    def ask(self, prompt: str, read: "Callable[[str], T]") -> "Step[T]":
        """Ask until `read` takes the answer without a ValueError."""
        for _ in range(TRIES):
            answer = yield from self.wait(prompt, lambda: False)
            try:
                return read(answer or "")
            except ValueError as error:
                yield "Try again: %s." % error
        raise DialogStopped("no valid answer in %d tries" % TRIES)

    def confirm(self, question: str) -> "Step[bool]":
        return self.ask(question + " (y/n)", _yes_or_no)

    def amount(self, prompt: str, unit: str) -> "Step[int]":
        """Thousandths of `unit`, more than 0."""

        def read(answer: str) -> int:
            thousandths = millionths(answer, unit) // 1000
            if thousandths <= 0:
                raise ValueError("it must be more than 0 " + unit)
            return thousandths

        return self.ask(prompt, read)

    def run(self, output: "Output", ms: int) -> "Step[int]":
        """Run an output by hand. Returns the ms that it truly ran; ValueError if it may not."""
        self.enter_manual()
        min_off_ms = 1000 * output.values["min_off_s"]
        if output.off_ms < min_off_ms and not output.level:
            prompt = "It must stay off for %d s first ..." % (
                (min_off_ms - output.off_ms + 999) // 1000
            )
            while (yield from self.wait(prompt, lambda: output.off_ms >= min_off_ms)) is not None:
                prompt = "It must still stay off ..."
        self.orders.run(output.name, ms, SOURCE)
        self._running = output
        while output.manual_ms and not output.level:  # a dose goes on flash before it starts
            yield WAIT
        if not output.level:
            raise ValueError("%s cannot run: %s" % (output.name, output.reason))
        yield from self.wait(output.name + " is running. Enter stops it.", lambda: not output.level)
        self._stop_run()
        yield MORE  # control stops it, and counts the run to its end
        return output.on_ms

    def _stop_run(self) -> None:
        output, self._running = self._running, None
        if output and output.manual_ms and output.name in self.view.controller.outputs:
            self.orders.run(output.name, 0, SOURCE)


def confirmed(term: "Terminal", question: str) -> "Step[bool]":
    """One question outside any dialog. Whatever is not a yes is a no."""
    try:
        answer = yield from Dialog(term).wait(question + " (y/n)", lambda: False)
    except DialogStopped:
        return False
    return answer in ("y", "yes")


def _yes_or_no(answer: str) -> bool:
    if answer not in ("y", "yes", "n", "no"):
        raise ValueError("type y or n")
    return answer[0] == "y"
