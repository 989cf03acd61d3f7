"""A plan as autopilot items: chords, circuits, their cost and the pre-flight check. No I/O."""
