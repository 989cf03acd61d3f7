# What a FlightPlan leaves unsaid about time in range. It is published just before its plan.

std_msgs/Header header  # The same as its plan's, which is how the two are paired.

Hold[] holds        # In flight order. The plan's air_distance and flight_time include them.
Dwell[] dwells      # For each of the plan's sensors that needs time.
Dwell[] heard_for   # The time already spent in range, at the start of the path.
float64 hover_cost  # Hover power / cruise power. 0 for an aircraft that cannot hover.
