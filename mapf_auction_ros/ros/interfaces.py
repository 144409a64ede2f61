"""The one place that finds out which optional messages exist: the package's own, and TF's."""

import importlib.util

ARE_BUILT = importlib.util.find_spec("mapf_auction_ros.msg") is not None
HAS_TF = importlib.util.find_spec("tf2_msgs") is not None
