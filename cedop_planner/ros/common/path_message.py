"""Samples of x, y and heading as a nav_msgs/Path."""

import struct
from collections.abc import Sequence

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from cedop_planner.geometry.segments import Floats

_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def path_message(
    samples: Floats, altitude: float, header: Header, spare: Sequence[PoseStamped] = ()
) -> Path:
    """`spare` poses, from a path that is done with, are overwritten: that is far quicker."""
    poses = [*spare[: len(samples)], *(PoseStamped() for _ in range(len(samples) - len(spare)))]
    rows = _poses(samples, altitude).tolist()
    for stamped, (x, y, z, _, _, sine, cosine) in zip(poses, rows, strict=True):
        stamped.header = header
        position, orientation = stamped.pose.position, stamped.pose.orientation
        position.x, position.y, position.z, orientation.z, orientation.w = x, y, z, sine, cosine
    return Path(header=header, poses=poses)


def serialized_path(samples: Floats, altitude: float, header: Header) -> bytes:
    """Return `path_message` as it goes on the wire, which a publisher takes as it is.

    rclpy needs 25 µs a pose to build and convert the message, which would hold up a long path.
    """
    frame = header.frame_id.encode() + b"\0"
    head = struct.pack("<iII", header.stamp.sec, header.stamp.nanosec, len(frame)) + frame
    # CDR aligns each number to its own size. From the first pose's doubles on, the layout repeats.
    opening = _padded(_padded(head, 4) + struct.pack("<I", len(samples)) + head, 8)
    between = np.frombuffer(_padded(head, 8), np.uint8)
    poses = _poses(samples, altitude).astype("<f8").view(np.uint8)
    rows = np.hstack([np.tile(between, (len(poses), 1)), poses])
    return _LITTLE_ENDIAN_CDR + opening + rows.tobytes()[len(between) :]


def _poses(samples: Floats, altitude: float) -> Floats:
    """Return rows of a position and a quaternion."""
    poses = np.zeros((len(samples), 7))
    poses[:, :2], poses[:, 2] = samples[:, :2], altitude
    poses[:, 5], poses[:, 6] = np.sin(samples[:, 2] / 2), np.cos(samples[:, 2] / 2)
    return poses


def _padded(data: bytes, size: int) -> bytes:
    return data + bytes(-len(data) % size)
