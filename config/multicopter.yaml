# A 2 kg quadcopter. Copy this file and put in your own aircraft's figures.
# fixed_wing.yaml explains more of these, and docs/settings.md lists every parameter.
/**:
  ros__parameters:
    airframe: multicopter
    airspeed: 8.0         # m/s in cruise.
    altitude: 30.0        # m: the z of the path.

    # A multicopter can turn on the spot, but it would have to stop, and the budget counts on
    # cruise speed. 15 m takes a tilt of 24° at this speed.
    turn_radius: 15.0

    radius: 30.0          # m over the ground: from 30 m up, the reach of a 43 m radio.
    tracking_margin: 2.0  # m taken off each range.
    clearance: 5.0        # m to keep from every zone and fence.
    stray_distance: 15.0  # m off the path that cause a replan.

    battery:              # 7.1 km when full.
      capacity_wh: 74.0
      cruise_power_w: 225.0
      reserve: 0.25       # It also pays for the climb and the landing.
    budget_margin: 0.02
    # budget: 3000.0      # m. Caps the battery's budget, and stands in until it is heard from.

    sample_step: 2.0
    time_limit: 1.0
