# Where the aircraft may fly: outside every keep-out zone and inside every fence.
# Each message replaces the one before.

std_msgs/Header header  # An empty frame means the planner's own.
Zone[] zones
# Metres to keep from every boundary. The planner uses this or its `clearance` parameter,
# whichever is larger.
float64 clearance
