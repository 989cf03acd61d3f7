"""What the launch files, the demo and the tests need to start the nodes."""
