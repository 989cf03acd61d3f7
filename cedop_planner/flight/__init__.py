"""Every decision of the planner node, free of ROS."""
