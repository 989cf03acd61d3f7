# PX4's simulated rc_cessna. The planner and the bridge both read this file.
/**:
  ros__parameters:
    airframe: fixed_wing
    airspeed: 15.0          # FW_AIRSPD_TRIM, at which Offboard always flies.
    bank_limit_deg: 25.0    # A 49 m turn. FW_R_LIM is 50, which leaves room to correct.
    altitude: 40.0
    radius: 45.0            # Over the ground, for sensors that have none.
    tracking_margin: 10.0
    clearance: 15.0
    stray_distance: 50.0    # PX4 turns about 34 m before each waypoint.
    battery:                # 400 s of flight: set SIM_BAT_DRAIN to 400 to match.
      capacity_wh: 10.0
      cruise_power_w: 90.0
      reserve: 0.2
    mission:
      enabled: true
      landing_slope_deg: 8.0  # This model's FW_LND_ANG.
      climb_rate: 2.5
      allowance: 0.05         # PX4 v1.17 overshoots each corner.
