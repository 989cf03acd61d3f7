"""Start the planner and the PX4 bridge, and on request RViz. `--show-args` lists all."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.logging import get_logger
from launch_ros.actions import Node

from cedop_planner.ros.common.unknown_names import argument_warnings
from cedop_planner.ros.launching.bridge_bringup import (
    ARGUMENTS,
    bridge_parameters,
    planner_arguments,
)
from cedop_planner.ros.launching.processes import interrupt_guard


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])


def _nodes(context):
    for warning in argument_warnings(__file__, context.argv, ARGUMENTS):
        get_logger("cedop_planner").warning(warning)
    given = context.launch_configurations
    planner = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(Path(__file__).with_name("plan.launch.py"))),
        launch_arguments=planner_arguments(given).items(),
    )
    bridge = Node(
        package="cedop_planner",
        executable="px4_bridge",
        namespace=given["namespace"],
        parameters=bridge_parameters(given),
        prefix=interrupt_guard(given),
        exec_name="px4_bridge",
        output="screen",
        # A bridge that refuses its parameters exits with 2.
        on_exit=lambda event, _: Shutdown() if event.returncode == 2 else None,
    )
    return [planner, bridge]
