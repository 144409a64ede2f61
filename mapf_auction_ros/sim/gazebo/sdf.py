"""Build SDF elements from plain values."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

Colour = tuple[float, float, float]


def element(tag: str, name: str | None = None, /, *children: Element, **values: Any) -> Element:
    """An element with a child for each keyword: a dict nests, and a tuple is joined by spaces."""
    built = Element(tag, {} if name is None else {"name": name})
    for key, value in values.items():
        if isinstance(value, dict):
            built.append(element(key, **value))
        else:
            built.append(Element(key))
            built[-1].text = " ".join(map(_text, value if isinstance(value, tuple) else [value]))
    built.extend(children)
    return built


def plugin(library: str, system: str, **values: Any) -> Element:
    built = element("plugin", f"gz::sim::systems::{system}", **values)
    built.set("filename", f"gz-sim-{library}-system")
    return built


def collision(name: str, geometry: dict, place: Sequence[float], friction: float = 1.0) -> Element:
    surface = {"friction": {"ode": {"mu": friction, "mu2": friction}}}
    return element("collision", name, pose=pose(*place), geometry=geometry, surface=surface)


def visual(name: str, geometry: dict, place: Sequence[float], colour: Colour) -> Element:
    material = {"ambient": (*colour, 1), "diffuse": (*colour, 1)}
    return element(
        "visual", f"{name}_visual", pose=pose(*place), geometry=geometry, material=material
    )


def pose(*leading: float) -> tuple[float, ...]:
    """x, y, z, roll, pitch and yaw; those left out are zero."""
    return (*leading, *[0.0] * (6 - len(leading)))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
