"""A noisy reading of something that is steady, apart from sudden steps."""

import math
from collections import deque
from statistics import median

_MOST_READINGS = 200
# Seconds after which a step is believed though no second reading has confirmed it.
_UNCONFIRMED = 1.5
# The standard error of the median of n normal readings is this × their median deviation ÷ √n.
_ERROR_OF_MEDIAN = 1.86


class Smoothed:
    """The median of the last `window` seconds, begun afresh after a change above `step`."""

    def __init__(self, window: float, step: float) -> None:
        self._window, self._step = window, step
        self._readings: deque[tuple[float, float]] = deque(maxlen=_MOST_READINGS)
        self._median = 0.0

    def __bool__(self) -> bool:
        return bool(self._readings)

    def add(self, time: float, value: float) -> None:
        readings = self._readings
        if readings and self._stepped and abs(value - self.latest) < abs(value - self._median):
            self._readings = readings = deque([readings[-1]], maxlen=_MOST_READINGS)
        readings.append((time, value))
        while readings[0][0] < time - self._window:
            readings.popleft()
        # A lone reading far from the others must not drag the median of a short window along.
        if len(readings) != 2 or abs(value - readings[0][1]) <= self._step:
            self._median = median(value for _, value in readings)
        else:
            self._median = readings[0][1]

    def clear(self) -> None:
        self._readings.clear()

    @property
    def time(self) -> float:
        return self._readings[-1][0]

    @property
    def latest(self) -> float:
        return self._readings[-1][1]

    def steady(self, time: float) -> float:
        """Return the value to act on unasked: one wild reading does not move it."""
        return self.prompt if time - self.time > _UNCONFIRMED else self._median

    @property
    def prompt(self) -> float:
        """The value to plan for, which follows a step at its first reading."""
        return self.latest if self._stepped else self._median

    @property
    def error(self) -> float:
        """The standard error of the steady value."""
        deviation = median(abs(value - self._median) for _, value in self._readings)
        return _ERROR_OF_MEDIAN * min(deviation, self._step / 3) / math.sqrt(len(self._readings))

    @property
    def _stepped(self) -> bool:
        return abs(self.latest - self._median) > self._step
