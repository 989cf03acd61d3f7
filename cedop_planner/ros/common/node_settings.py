"""The parameters of the planner, the field node and the simulator. The launch file offers them."""

import math

from cedop_planner.model import vehicle
from cedop_planner.planning import schema
from cedop_planner.planning.schema import Setting

#: Each place in metres, and the parameter that gives it in degrees instead.
IN_DEGREES = {name: f"{name}_geo" for name in ("start", "goal", "rally_points")}

PLANNER = {
    **schema.PARAMETERS,
    "start_geo": Setting([], "`start` on Earth. Needs `origin`.", unit="lat, lon"),
    "goal_geo": Setting([], "`goal` on Earth. Needs `origin`.", unit="lat, lon"),
    "rally_points_geo": Setting([], "`rally_points` on Earth. Needs `origin`.", unit="lat, lon, …"),
    "max_altitude": Setting(
        0.0, "Refuse a higher `altitude`. 0 is no limit.", (0.0, 1e5), read_only=True, unit="m"
    ),
    "frame_id": Setting("map", "The frame of the plan: metres, with x east and y north."),
    "sample_step": Setting(5.0, "The most between two poses of `path`.", (0.001, 1e6), unit="m"),
    "announce_frame": Setting(
        False, "Name `frame_id` on /tf_static, so that RViz knows it.", read_only=True
    ),
    "interactive": Setting(False, "Whether RViz's clicks add sensors and move the goal."),
}

#: Which files the field node reads, and how.
FILES = {
    "field": Setting("", "A sensor file, or demo."),
    "keep_out": Setting("", "A file of keep-out zones and fences, in the field's coordinates."),
    "crs": Setting("", "The map grid of the files' x and y, such as EPSG:32632."),
    "skip_unplaced": Setting(False, "Leave out, and list, rows and zones that have no position."),
    "permit": Setting("", "The names of keep-out zones that you may enter, with ; between."),
    "elevation": Setting(
        math.nan, "The launch's height above the sea, for zones whose floor is given so.", unit="m"
    ),
}

FIELD = {
    **FILES,
    "altitude": Setting(
        0.0, "Zones surely above it are left out. 0 keeps all.", (0, 1e5), unit="m"
    ),
    "origin": Setting([], "[latitude, longitude] of (0, 0). Unset: a geographic field's middle."),
    "radius": Setting(
        0.0, "Metres, for sensors that have none. 0 leaves it to the planner.", (0, 1e8)
    ),
    "frame_id": Setting("map", "The frame of the messages."),
}

# Off by default: a frame has one parent, and a robot's own stack may give base_link another.
TRANSFORM = {"publish_tf": Setting(False, "Whether to publish the odometry's pose on /tf.")}

#: The planner's parameters that describe the simulated aircraft too.
SIMULATED = (*vehicle.PARAMETERS.values(), "start", "wind")

SIMULATION = {
    "sim.speed": Setting(1.0, "Simulated seconds in a real one. Needs use_sim_time.", (0.0, 100.0)),
    "sim.auto_start": Setting(True, "Whether to fly the first plan at once, or wait for `start`."),
    "sim.charge": Setting(
        1.0, "The charge at first. Setting it later sets the battery.", (0.0, 1.0)
    ),
    "sim.battery_drop": Setting([], "[seconds of flight, fraction]: lose this much charge then."),
    "sim.wind": Setting([], "[m/s, from degrees]: the true wind, published too. Unset: `wind`."),
}

SIMULATOR = {
    "frame_id": Setting("map", "The frame of the odometry."),
    **SIMULATION,
    **{name: schema.PARAMETERS[name]._replace(read_only=True) for name in SIMULATED},
}
