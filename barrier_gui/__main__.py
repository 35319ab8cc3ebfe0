import sys

from barrier_gui.launcher import main

sys.exit(main())
