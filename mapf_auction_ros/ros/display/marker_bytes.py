"""A MarkerArray, already serialised: 100 lines take 0.2 ms here, and 4.7 through rclpy."""

import struct
from collections.abc import Sequence

import numpy as np
from visualization_msgs.msg import Marker

from mapf_auction_ros.ros.display.shapes import WHITE, Shape
from mapf_auction_ros.ros.path_bytes import LITTLE_ENDIAN_CDR

_LENGTH, _KIND = struct.Struct("<I"), struct.Struct("<3i")  # id, type and action
# The pose, scale, colour, lifetime, frame_locked and the number of points.
_LOOKS = struct.Struct("<10d4fiI?3xI")
_ERASER = Shape("", 0, WHITE, (0.0, 0.0, 0.0), expires=False)


def marker_bytes(shapes: Sequence[Shape], frame: str, lifetime: float) -> bytes:
    """The message replaces the last one whole. Its stamps are zero, which needs no TF."""
    body, header = bytearray(_LENGTH.pack(len(shapes) + 1)), bytes(8) + _string(frame)
    span = divmod(round(lifetime * 1e9), 10**9)
    for number, shape in enumerate((_ERASER, *shapes)):
        # In CDR, a number begins at a multiple of its size.
        body += bytes(-len(body) % 4)
        body += header + _string(shape.namespace)
        body += _KIND.pack(number, shape.kind, Marker.ADD if number else Marker.DELETEALL)
        body += bytes(-len(body) % 8)
        pose, life = (*shape.at, 0.0, 0.0, 0.0, 1.0), span if shape.expires else (0, 0)
        body += _LOOKS.pack(
            *pose, *shape.scale, *shape.colour, shape.alpha, *life, False, len(shape.points)
        )
        if len(shape.points):
            body += np.asarray(shape.points, "<f8").tobytes()
        body += _LENGTH.pack(len(shape.colours))
        if shape.colours:
            body += np.array([(*colour, 1.0) for colour in shape.colours], "<f4").tobytes()
        body += _NO_TEXTURE + _string(shape.text) + _NO_MESH
    return LITTLE_ENDIAN_CDR + body


def _string(text: str) -> bytes:
    data = text.encode() + b"\0"
    return _LENGTH.pack(len(data)) + data + bytes(-len(data) % 4)


_NOTHING, _NONE = _string(""), _LENGTH.pack(0)
# texture_resource, the texture's stamp, frame, format and data, and uv_coordinates
_NO_TEXTURE = _NOTHING + bytes(8) + 2 * _NOTHING + 2 * _NONE
# mesh_resource, the mesh file's name and data, and mesh_use_embedded_materials
_NO_MESH = 2 * _NOTHING + _NONE + b"\0"
