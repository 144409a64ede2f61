"""The simulator's obstacles as RViz markers. Each message is the whole picture."""

from collections.abc import Container, Mapping

from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.sim.obstacles import Disc

PALLET = "pallets", 0.3, ColorRGBA(r=0.6, g=0.42, b=0.2, a=1.0)  # namespace, height and colour
PERSON = "people", 1.7, ColorRGBA(r=0.95, g=0.85, b=0.1, a=1.0)


def obstacle_markers(
    obstacles: Mapping[str, Disc], people: Container[str], frame: str
) -> MarkerArray:
    markers = [Marker(action=Marker.DELETEALL)]
    for name, disc in obstacles.items():
        namespace, height, colour = PERSON if name in people else PALLET
        marker = Marker(ns=namespace, type=Marker.CYLINDER, color=colour)
        scale, position = marker.scale, marker.pose.position
        scale.x, scale.y, scale.z = 2 * disc.radius, 2 * disc.radius, height
        position.x, position.y, position.z = disc.x, disc.y, height / 2
        markers.append(marker)
    for number, marker in enumerate(markers):
        marker.id, marker.header.frame_id = number, frame
    return MarkerArray(markers=markers)
