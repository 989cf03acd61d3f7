# The mission of `./run demo`: a fixed-wing with a small battery, part of which fails on the way.
/**:
  ros__parameters:
    airspeed: 15.0
    turn_radius: 50.0
    tracking_margin: 5.0
    battery:              # 3.2 km above the reserve.
      capacity_wh: 8.8
      cruise_power_w: 120.0
      reserve: 0.2
    budget_margin: 0.02
    time_limit: 0.25      # Time runs fast, so the aircraft covers 37 m during a solve.
    sim:
      speed: 10.0
      auto_start: false   # The demo calls `start` once it has its plan.
      battery_drop: [60.0, 0.2]
