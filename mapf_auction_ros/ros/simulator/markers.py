"""The simulator's obstacles as RViz markers. Each message is the whole picture."""

from collections.abc import Container, Mapping

from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.sim.obstacles import Disc

# Namespace, height and colour. A pallet is low enough for a suspicion to be drawn over it.
PALLET = "pallets", 0.105, ColorRGBA(r=0.45, g=0.3, b=0.14, a=1.0)
PERSON = "people", 1.7, ColorRGBA(r=0.12, g=0.12, b=0.12, a=1.0)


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
