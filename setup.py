"""The pip route. colcon uses CMakeLists.txt instead, which also builds the typed interfaces."""

from glob import glob

from setuptools import setup

PACKAGE = "mapf_auction_ros"

setup(
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/config", glob("config/*")),
    ]
)
