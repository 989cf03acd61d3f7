<?xml version="1.0"?>
<package format="3">
  <name>cedop_planner</name>
  <version>0.1.0</version>
  <description>Plans flyable, budgeted UAV paths over sensor fields.</description>
  <maintainer email="maintainers@example.org">The cedop_planner authors</maintainer>
  <license>Apache-2.0</license>

  <!-- For cedop_msgs, which setup.py builds if colcon has not. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- numba, shapely 2 and mavsdk come from pip: see docs/install.md. -->
  <exec_depend>python3-defusedxml</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pyproj</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-transforms3d</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>python3-openpyxl</test_depend>
  <test_depend>python3-pytest</test_depend>

  <!-- colcon builds cedop_msgs first if it sees it. rosdep, which does not see it, skips a group. -->
  <group_depend>cedop_interface_packages</group_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
