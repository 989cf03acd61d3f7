# A checked plan, with all that it was planned for. Metres, seconds and radians, in ENU.
# A message without segments is not a plan.

std_msgs/Header header

Segment[] segments      # The exact path, in flight order.
float64 altitude        # The z of the whole path.
string[] collected_ids  # The sensors that this path collects, in the order of arrival.
float64 reward          # Their total reward.
float64 length          # Over the ground.
float64 air_distance    # Through the air: what the path uses of the budget.
float64 budget          # The most air distance that was allowed.
float64 set_aside       # Taken off beforehand for a mission's climb and landing; not in `budget`.
float64 flight_time     # 0 if the airspeed is not known.
bool over_budget        # The emergency path to the goal, when even that exceeds the budget.

string reason  # Why it was made, for people to read.
string solver
uint32 seed
uint64 iterations
float64 solve_seconds

Sensor[] sensors            # Those still to collect when the plan was made, with their full radii.
float64 tracking_margin     # Taken off each radius for planning.
float64 turn_radius         # In still air.
float64 airspeed            # 0 if not known.
geometry_msgs/Vector3 wind  # The velocity of the air over the ground.
Airspace airspace

# Where (0, 0) lies in WGS 84 degrees, if that is known. The projection is azimuthal equidistant.
bool has_origin
float64 origin_latitude
float64 origin_longitude
