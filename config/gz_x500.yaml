# PX4's simulated x500. The planner and the bridge both read this file.
/**:
  ros__parameters:
    airframe: multicopter
    airspeed: 8.0
    turn_radius: 0.0        # Straight legs: PX4 slows at every waypoint, so few are best.
    altitude: 20.0
    radius: 45.0            # Over the ground, for sensors that have none.
    tracking_margin: 3.0
    clearance: 10.0
    stray_distance: 15.0
    battery:                # 500 s of flight: set SIM_BAT_DRAIN to 500 to match.
      capacity_wh: 25.0
      cruise_power_w: 180.0
      reserve: 0.2
    mission:
      enabled: true
      climb_rate: 1.5       # MPC_TKO_SPEED
      descent_rate: 1.0     # Between MPC_Z_V_AUTO_DN and MPC_LAND_SPEED.
      allowance: 0.02
