# An exact arc or straight over the ground, from its first pose.

float64 x          # Metres.
float64 y
float64 heading    # Radians counter-clockwise from +x (east).
float64 length     # Metres.
float64 curvature  # 1/m, positive to the left. 0 is a straight.
