import sys

from cedop_planner.cli.main import main

sys.exit(main())
