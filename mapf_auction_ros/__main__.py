import sys

from mapf_auction_ros.cli.main import main

sys.exit(main())
