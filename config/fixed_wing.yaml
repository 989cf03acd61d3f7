# A 1.5 m electric fixed-wing. Copy this file and put in your own aircraft's figures.
# `cedop plan --params FILE` reads it too. docs/settings.md lists every parameter.
# In a list, write every number with a decimal point: ROS cannot read [0, 0.5].
/**:
  ros__parameters:
    airframe: fixed_wing
    airspeed: 15.0        # m/s in cruise.
    altitude: 50.0        # m: the z of the path.

    # The turn radius is airspeed² ÷ (g × tan(bank)), here 40 m. Stay well under the autopilot's
    # own bank limit, so that it has room to correct. A `turn_radius` overrides this.
    bank_limit_deg: 30.0

    # The reach over the ground of sensors that give none: from 50 m up, that of a 59 m radio.
    # To give the radio's own range instead, set `slant_range: true`.
    radius: 30.0
    # dwell: 2.0          # s in range that each sensor needs. See docs/time-in-range.md.
    tracking_margin: 5.0  # m taken off each range, since no aircraft flies its path exactly.
    clearance: 10.0       # m to keep from every zone and fence.

    # The budget is (charge − reserve) × capacity ÷ cruise power × airspeed: 21.6 km when full.
    battery:
      capacity_wh: 60.0
      cruise_power_w: 120.0  # Measure it in level flight, with the payload on.
      reserve: 0.2           # The share of the battery to arrive with.
    budget_margin: 0.02      # The share of a full budget left unused, for gauge and tracking errors.
    # budget: 5000.0         # m. Caps the battery's budget, and stands in until it is heard from.

    # start: [0.0, 0.0]      # m, x east and y north. Odometry takes its place.
    # goal: [0.0, 0.0]       # Unset, the aircraft comes back to the start.

    sample_step: 5.0      # The most metres between two poses of `path`.
    time_limit: 1.0       # s for each solve.
