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
        #: The standard error of the steady value.
        self.error = 0.0

    def __bool__(self) -> bool:
        return bool(self._readings)

    def add(self, time: float, value: float) -> None:
        readings = self._readings
        if readings and self._stepped and abs(value - self.latest) < abs(value - self._median):
            self._readings = readings = deque([readings[-1]], maxlen=_MOST_READINGS)
        readings.append((time, value))
        while readings[0][0] < time - self._window:
            readings.popleft()
        values = [value for _, value in readings]
        # A lone reading far from the other must not drag the median of two along.
        is_wild = len(values) == 2 and abs(value - values[0]) > self._step
        self._median = middle = values[0] if is_wild else median(values)
        deviation = min(median([abs(value - middle) for value in values]), self._step / 3)
        self.error = 0.0 if is_wild else _ERROR_OF_MEDIAN * deviation / math.sqrt(len(values))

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
    def _stepped(self) -> bool:
        return abs(self.latest - self._median) > self._step
