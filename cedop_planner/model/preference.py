"""Required sensors as a wish rather than a demand, for when they may not all fit."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from cedop_planner.model.problem import Sensor


def preferred(sensors: Sequence[Sensor], ids: Container[str]) -> list[Sensor]:
    """Make the required ones among these optional, but each worth more than all the others."""
    bonus = float(np.sum([sensor.reward for sensor in sensors])) + 1
    return [
        replace(sensor, required=False, reward=sensor.reward + bonus)
        if sensor.required and sensor.id in ids
        else sensor
        for sensor in sensors
    ]
