"""Proportional and integral action, in integers. Outputs are in thousandths."""

FULL = 1000


class Pi:
    """The error is positive when more output is wanted. An error of `band` is worth FULL."""

    integral = 0
    _rest = 0  # what is not yet a whole thousandth, so that slow loops still get there

    def tune(self, band: int, integral_ms: int, low: int, high: int) -> None:
        self._band, self._integral_ms = band, integral_ms
        self._low, self._high = low, high
        self._rest = 0

    def output(self, error: int) -> int:
        return self._limited(self._proportional(error) + self.integral)

    def integrate(self, error: int, ms: int) -> None:
        """Take an error that has stood for `ms`, as far as the output can still follow."""
        proportional = self._proportional(error)
        self._rest += proportional * (ms // 100)  # in tenths of a second, to stay a small integer
        moved = self.integral + self._rest // (self._integral_ms // 100)
        self._rest %= self._integral_ms // 100
        if moved > self.integral:
            self.integral = max(self.integral, min(moved, self._high - proportional))
        else:
            self.integral = min(self.integral, max(moved, self._low - proportional))

    def take_over(self, error: int, output: int) -> None:
        """Go on from `output` without a bump."""
        self.integral = self._limited(output) - self._proportional(error)

    def _proportional(self, error: int) -> int:
        band = self._band
        return (max(-band, min(error, band)) * FULL + band // 2) // band

    def _limited(self, output: int) -> int:
        return max(self._low, min(output, self._high))
