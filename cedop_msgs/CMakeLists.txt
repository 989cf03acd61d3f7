cmake_minimum_required(VERSION 3.16)
project(cedop_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Airspace.msg
  msg/CollectedSensors.msg
  msg/Dwell.msg
  msg/DwellArray.msg
  msg/ErrorCode.msg
  msg/FlightPlan.msg
  msg/HeightProfile.msg
  msg/Hold.msg
  msg/Ring.msg
  msg/Segment.msg
  msg/Sensor.msg
  msg/SensorArray.msg
  msg/Stays.msg
  msg/Zone.msg
  srv/Replan.srv
  action/PlanMission.action
  DEPENDENCIES geometry_msgs nav_msgs std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
