# A closed outline, in either direction. The first point need not be repeated. z is ignored.
# geometry_msgs/Polygon is not used because its float32 corners are 0.5 m apart at UTM northings.

geometry_msgs/Point[] points
