"""The ROS 2 nodes, message conversion and markers. Only this package imports ROS."""
