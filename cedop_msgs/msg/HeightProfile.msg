# The heights of the FlightPlan that has the same stamp. It is published just before that plan,
# and only with terrain. Heights are z in the header's frame, in metres.
std_msgs/Header header

# The elevation file's metres above sea level at z = 0, which is the ground at the launch.
float64 launch_elevation

# Metres along the plan's segments, in order, with the height to fly and the ground below at each.
# Between two of them the height changes evenly. Two at one distance are a vertical climb or descent.
float64[] along
float64[] z
float64[] ground

# The least and the most above the ground. A ceiling of 0 is no limit.
float64 altitude
float64 ceiling

# In m/s. A multicopter slows down to keep within them.
float64 climb_rate
float64 sink_rate

# The metres of budget that a metre of climb takes.
float64 climb_cost

# The `profile` and `terrain` keys of the plan's file, as JSON. They hold the ground round the path,
# from which the PX4 bridge lays out the take-off, the approach and a way home.
string stored
