# A multicopter's wait.

float64 along    # Metres along the path.
float64 seconds
