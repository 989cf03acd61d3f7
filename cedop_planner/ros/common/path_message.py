"""Samples of x, y, heading and seconds after the header's stamp, as a nav_msgs/Path.

Over terrain each sample has its z as a fifth number, which takes the place of the altitude.
"""

import struct
from collections.abc import Sequence

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from numpy.typing import NDArray
from std_msgs.msg import Header

from cedop_planner.geometry.segments import LENGTH, Floats
from cedop_planner.model.plan import Plan
from cedop_planner.model.stays import seconds_held
from cedop_planner.model.wind import air_distances

_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"
_LAST_SECOND = 2**31 - 2


def path_message(
    samples: Floats, altitude: float, header: Header, spare: Sequence[PoseStamped] = ()
) -> Path:
    """`spare` poses, from a path that is done with, are overwritten: that is far quicker."""
    poses = [*spare[: len(samples)], *(PoseStamped() for _ in range(len(samples) - len(spare)))]
    rows = zip(
        poses, _stamps(samples, header).tolist(), _poses(samples, altitude).tolist(), strict=True
    )
    for stamped, (sec, nanosec), (x, y, z, _, _, sine, cosine) in rows:
        own = stamped.header
        own.frame_id, own.stamp.sec, own.stamp.nanosec = header.frame_id, sec, nanosec
        position, orientation = stamped.pose.position, stamped.pose.orientation
        position.x, position.y, position.z, orientation.z, orientation.w = x, y, z, sine, cosine
    return Path(header=header, poses=poses)


def serialized_path(samples: Floats, altitude: float, header: Header) -> bytes:
    """Return `path_message` as it goes on the wire, which a publisher takes as it is.

    rclpy needs 25 µs a pose to build and convert the message, which would hold up a long path.
    """
    frame = header.frame_id.encode() + b"\0"
    name = struct.pack("<I", len(frame)) + frame
    head = struct.pack("<iI", header.stamp.sec, header.stamp.nanosec) + name
    # CDR aligns each number to its own size. From the first pose's doubles on, the layout repeats.
    opening = _padded(head, 4) + struct.pack("<I", len(samples))
    stamps = _stamps(samples, header).astype("<u4").view(np.uint8)
    first = _padded(opening + stamps[0].tobytes() + name, 8)
    names = np.tile(np.frombuffer(_padded(name, 8), np.uint8), (len(samples), 1))
    rows = np.hstack([stamps, names, _poses(samples, altitude).astype("<f8").view(np.uint8)])
    return _LITTLE_ENDIAN_CDR + first + rows.tobytes()[stamps.shape[1] + names.shape[1] :]


def timed_samples(plan: Plan, step: float, along: float = 0.0) -> Floats:
    """Return samples with the seconds from `along` metres to each, or 0 without an airspeed."""
    samples, path, problem = plan.sample(step), plan.path, plan.problem
    if not problem.airspeed:
        return np.column_stack([samples, np.zeros(len(samples))])
    whole = air_distances(path.array, problem.wind, problem.airspeed)
    index, into = path.locate(np.append(path.sample_distances(step), along))
    begun = path.array[index]
    begun[:, LENGTH] = into
    air = (np.cumsum(whole) - whole)[index] + air_distances(begun, problem.wind, problem.airspeed)
    air += problem.airspeed * seconds_held(plan.holds, path.offsets[index] + into)
    if heights := plan.heights:
        places = path.offsets[index] + into
        air += problem.airspeed * heights.wait_by(places)
        z = heights.at(places[:-1]) - heights.launch
        return np.column_stack([samples, (air[:-1] - air[-1]) / problem.airspeed, z])
    return np.column_stack([samples, (air[:-1] - air[-1]) / problem.airspeed])


def _stamps(samples: Floats, header: Header) -> NDArray[np.int64]:
    """Return rows of seconds and nanoseconds, within what a stamp can hold."""
    sec, nanosec = header.stamp.sec, header.stamp.nanosec
    later = np.round(np.clip(samples[:, 3], -sec, _LAST_SECOND - sec) * 1e9).astype(np.int64)
    return np.column_stack(np.divmod(sec * 10**9 + nanosec + later, 10**9))


def _poses(samples: Floats, altitude: float) -> Floats:
    """Return rows of a position and a quaternion."""
    poses = np.zeros((len(samples), 7))
    poses[:, :2], poses[:, 2] = samples[:, :2], samples[:, 4] if samples.shape[1] > 4 else altitude
    poses[:, 5], poses[:, 6] = np.sin(samples[:, 2] / 2), np.cos(samples[:, 2] / 2)
    return poses


def _padded(data: bytes, size: int) -> bytes:
    return data + bytes(-len(data) % size)
