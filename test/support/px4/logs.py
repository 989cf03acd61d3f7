"""Plans, with the logs of PX4 v1.16.0 flying them in Gazebo. The logs are thinned."""

from pathlib import Path

FLIGHTS = Path(__file__).with_name("flights")
