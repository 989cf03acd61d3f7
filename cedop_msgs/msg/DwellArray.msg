# How long each sensor must be in range to be collected. Each message replaces the one before.

std_msgs/Header header
Dwell[] dwells  # A sensor that is not listed takes the planner's `dwell` parameter.
