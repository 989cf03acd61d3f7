"""What PX4's events mean.

PX4 sends its texts only down a link that has a ground station on it. A companion computer gets
events, which carry a hash of their name. Passing for a ground station would get the texts, but it
would also hide the loss of the real one from PX4's failsafe.
"""

#: Begins the text of each event by which the navigator refuses a mission that it has stored.
REJECTED = "Mission rejected"

_REJECTIONS = {
    "there is no home position": "no_home_rel_alt geofence_no_home geofence_no_home2",
    "an item is not supported": "unsup_cmd vtol_items wp_gate_too_close",
    "it starts by landing": "starts_w_landing starts_w_landing2",
    "its take-off is missing, too low or not first": (
        "takeoff_missing takeoff_too_low takeoff_not_first add_to_or_rm_land"
    ),
    "it lacks a take-off or a landing (MIS_TKO_LAND_REQ)": (
        "land_missing takeoff_or_land_missing add_land_or_rm_to"
    ),
    "its approach is not valid": (
        "approach_wp_below_land land_wp_inside_orbit_radius unsupported_landing_approach_wp "
        "multiple_land land_before_rtl invalid_land"
    ),
    "its final is steeper than FW_LND_ANG: match mission.landing_slope_deg to that": (
        "glide_slope_too_steep"
    ),
    "a waypoint is outside the geofence or the GF_MAX_* limits": "geofence_violation",
}
_CHECKS = {
    "no ground station is connected (NAV_DLL_ACT)": "rc_dl_no_dllink",
    "the battery is low": "battery_low battery_critical battery_emergency",
    "the battery is missing or faulty": (
        "battery_missing battery_disconnected battery_fault battery_unhealthy"
    ),
    "too little flight time is left": "battery_rem_flight_time_low flight_time_limit",
    "the estimator has not settled": (
        "estimator_missing_data estimator_heading_not_stable estimator_hgt_not_stable "
        "estimator_hor_pos_not_stable estimator_hor_vel_not_stable estimator_vert_vel_not_stable "
        "estimator_high_accel_bias estimator_high_gyro_bias"
    ),
    "the position is poor": (
        "estimator_gps_fix_too_low estimator_gps_num_sats_too_low estimator_gps_not_fusing "
        "estimator_low_position_accuracy system_no_global_pos system_no_home_pos"
    ),
    "a sensor needs calibrating": "accel_not_calibrated gyro_not_calibrated mag_not_calibrated",
    "the compass is disturbed": "estimator_mag_interference mag_consistency mag_fault",
    "the airspeed is not valid": "airspeed_invalid airspeed_no_data airspeed_too_high",
    "the geofence is breached": (
        "gf_violation_custom_gf gf_violation_max_alt gf_violation_max_hor_dist"
    ),
    "the wind is too strong": "wind_too_high",
    "the safety switch or the kill switch is on": "system_safety_button man_control_kill_engaged",
    "USB is connected": "system_usb_connected",
}
_OTHERS = {
    f"{REJECTED}: it lacks a landing": "feasibility_mis_in_air_landing_req",
    "its checks before arming fail": "commander_arm_denied_resolve_failures",
    "that mode is not available now": "commander_modeswitch_not_avail",
    "a failsafe has acted": (
        "commander_failsafe_enter commander_failsafe_enter_generic commander_failsafe_enter_hold "
        "commander_failsafe_enter_generic_hold commander_failsafe_enter_low_bat"
    ),
    "a geofence shape was dropped, since it forbids home or the aircraft's place": (
        "navigator_geofence_invalid_against_home navigator_geofence_invalid_against_cur_pos"
    ),
    "the landing was aborted for want of a rangefinder reading (FW_LND_USETER)": (
        "fixedwing_position_control_landing_abort_status_terrain_not_found "
        "fixedwing_position_control_landing_abort_status_terrain_timeout"
    ),
}


def _identifier(name: str) -> int:
    """24 bits of the name's FNV-1a hash, under the autopilot's component number."""
    value = 0x811C9DC5
    for byte in name.encode():
        value = (value ^ byte) * 0x01000193 & 0xFFFFFFFF
    return 1 << 24 | value & 0xFFFFFF


#: The meaning of each event's identifier.
MEANINGS = {
    _identifier(prefix + name): lead + meaning
    for prefix, lead, table in (
        ("navigator_mis_", f"{REJECTED}: ", _REJECTIONS),
        ("check_", "", _CHECKS),
        ("", "", _OTHERS),
    )
    for meaning, names in table.items()
    for name in names.split()
}
