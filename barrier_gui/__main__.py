import sys

from barrier_gui.cli import main

sys.exit(main())
