# What the aircraft has really collected so far.

std_msgs/Header header
string[] ids
float64 reward
