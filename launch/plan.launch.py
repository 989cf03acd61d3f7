"""Start the planner, and on request a field, the simulator and RViz. `--show-args` lists all."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from cedop_planner.ros.common.unknown_names import argument_warnings
from cedop_planner.ros.launching.bringup import ARGUMENTS, bring_up
from cedop_planner.ros.launching.processes import interrupt_guard
from cedop_planner.ros.launching.rviz import write_configuration


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])


def _nodes(context):
    for warning in argument_warnings(__file__, context.argv, ARGUMENTS):
        get_logger("cedop_planner").warning(warning)
    bringup = bring_up(context.launch_configurations)
    common = {"namespace": context.launch_configurations["namespace"], "output": "screen"}
    nodes = [
        Node(
            package="cedop_planner",
            executable=node.executable,
            name=node.name,  # Without it, a file's section for the node would beat the arguments.
            parameters=node.parameters,
            prefix=interrupt_guard(context.launch_configurations),
            exec_name=node.executable,  # Or the log would name it after the prefix.
            on_exit=_stop_on_bad_input,
            **common,
        )
        for node in bringup.nodes
    ]
    if bringup.rviz:
        configuration = Path(launch_config.log_dir) / "cedop.rviz"
        write_configuration(configuration, bringup.frame_id, bringup.positions)
        rviz = Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", str(configuration)],
            parameters=[{"use_sim_time": bringup.use_sim_time}],
            **common,
        )
        # First, so that nothing has started if RViz is not installed.
        nodes.insert(0, rviz)
    return nodes


def _stop_on_bad_input(event, context):
    """A node that refuses its parameters exits with 2. After a crash, the others go on."""
    return Shutdown(reason="a node refused its parameters") if event.returncode == 2 else None
