# colcon does not look inside a package, so it has to be told of cedop_msgs.
build:
  base-paths: [., cedop_msgs]
graph:
  base-paths: [., cedop_msgs]
info:
  base-paths: [., cedop_msgs]
list:
  base-paths: [., cedop_msgs]
test:
  base-paths: [., cedop_msgs]
