# A whole field. Each message replaces the one before.

std_msgs/Header header  # An empty frame means the planner's own.
Sensor[] sensors
