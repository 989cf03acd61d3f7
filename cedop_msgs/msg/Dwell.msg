# Unbroken time in the range of one sensor.

string id
float64 seconds
