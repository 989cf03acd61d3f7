# A region of unlimited height: a polygon if the outline has points, and otherwise a circle.

string name  # Optional. Errors name the zone by it.
bool fence   # False: keep out of it. True: stay inside it.

Ring outline
Ring[] holes

geometry_msgs/Point center
float64 radius  # Metres.
