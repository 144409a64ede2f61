"""The one place that finds out whether the package's own messages were built."""

import importlib.util

ARE_BUILT = importlib.util.find_spec("mapf_auction_ros.msg") is not None
