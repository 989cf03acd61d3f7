# A reward that is collected by passing within range of a position.
# With a range of 0, the path goes over the sensor.

string id                     # Unique within its field.
geometry_msgs/Point position  # Metres. z is ignored.
float64 reward                # 0 or more.
float64 radius                # The range in metres. 0 means the planner's `radius` parameter.
bool required                 # Every plan must collect it.
