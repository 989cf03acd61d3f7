# The values of `error_code` in the results of Replan and PlanMission.

uint16 NONE=0

# The request, a message or a parameter is wrong.
uint16 INVALID_INPUT=100     # Not finite, negative, a duplicate id, a malformed zone.
uint16 FOREIGN_FRAME=101     # In another frame, with no transform to the planner's.
uint16 UNSUPPORTED=102       # The chosen solver cannot honour wind, zones or required sensors.
uint16 WIND_TOO_STRONG=103   # At or above the airspeed.

# The planner is still waiting for something.
uint16 NO_SENSORS=200
uint16 NO_BUDGET=201
uint16 NOT_READY=202         # Anything else; the message says what.

# No plan satisfies the request.
uint16 BUDGET_TOO_SMALL=300  # `needed_budget` would reach the goal.
uint16 REQUIRED_SENSORS=301  # They do not all fit. `needed_budget` would do, unless it is infinite.
uint16 START_BLOCKED=302     # In a keep-out zone or outside a fence.
uint16 GOAL_BLOCKED=303
uint16 NO_ROUTE=304          # The zones leave no way through.

# The solve was not carried through.
uint16 CANCELLED=400
uint16 SUPERSEDED=401        # A newer request or newer input took its place.

# A fault in the planner. Please report it.
uint16 INVALID_PLAN=500      # The solver's plan failed the final check, and was not published.
uint16 INTERNAL=501
