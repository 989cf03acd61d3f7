/**/cedop_planner:
  ros__parameters:
    airspeed: 15
    bank_limit_deg: 45.0
    radius: 30.0
    battery:
      capacity_wh: 10.0
      cruise_power_w: 180.0
      reserve: 0.25
    mission.chord_error: 1.5
simulator:
  ros__parameters:
    airspeed: 99.0
