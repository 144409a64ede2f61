"""A differential-drive robot with lag and noise, and a stand-in for the planner's clearances."""

import math
from itertools import pairwise

import numpy as np


def distance_to_polyline(point, points):
    points = np.array(points, float)
    starts, steps = points[:-1], np.diff(points, axis=0)
    shares = np.clip(((point - starts) * steps).sum(1) / (steps**2).sum(1), 0, 1)
    return np.linalg.norm(starts + shares[:, None] * steps - point, axis=1).min()


class WheeledRobot:
    def __init__(self, x=0.0, y=0.0, yaw=0.0, lag=0.0, slip=1.0, veer=0.0):
        self.position, self.yaw = np.array([x, y], float), yaw
        self.speed = self.turn_rate = 0.0
        self.lag, self.slip, self.veer = lag, slip, veer

    @property
    def pose(self):
        return (*self.position.tolist(), self.yaw)

    def drive(self, speed, turn_rate, seconds):
        step = seconds / 5
        response = 1 - math.exp(-step / self.lag) if self.lag else 1.0
        for _ in range(5):
            self.speed += (speed * self.slip - self.speed) * response
            self.turn_rate += (turn_rate * self.slip - self.turn_rate) * response
            self.yaw += (self.turn_rate + self.veer * self.speed) * step
            self.position += self.speed * step * np.array([math.cos(self.yaw), math.sin(self.yaw)])


class Clearer:
    """Clears a route bit by bit, reading progress from poses as the planner does."""

    def __init__(self, corners, final_heading=0.0, pitch=0.54, ahead=4, reach=0.1 / 3):
        self.waypoints, self.is_corner = [tuple(corners[0])], [True]
        for start, end in pairwise(corners):
            count = math.ceil(math.dist(start, end) / pitch)
            self.waypoints += map(tuple, np.linspace(start, end, count + 1)[1:].tolist())
            self.is_corner += [False] * (count - 1) + [True]
        self.final_heading, self.ahead, self.reach = final_heading, ahead, reach
        self.reached, self.limit, self._last = 0, len(self.waypoints) - 1, None

    @property
    def cleared(self):
        return min(self.reached + self.ahead, self.limit)

    @property
    def done(self):
        return self.reached == len(self.waypoints) - 1

    def news(self, position):
        """(points, heading) if the clearance has changed, else None."""
        points = self.waypoints
        for index in range(self.reached + 1, self.cleared + 1):
            if math.dist(position, points[index]) <= self.reach:
                self.reached = index
            elif distance_to_polyline(position, points[index - 1 : index + 1]) < self.reach / 2:
                self.reached = max(self.reached, index - 1)
        if self._last == (self.reached, self.cleared):
            return None
        first, last = self._last = self.reached, self.cleared
        kept = [
            points[i] for i in range(first, last + 1) if self.is_corner[i] or i in (first, last)
        ]
        if last == len(points) - 1:
            return kept, self.final_heading
        dx, dy = np.subtract(points[last + 1], points[last])
        return kept, math.atan2(dy, dx)


def random_corners(rng, count=8):
    """Legs from 3 cm to 2 m long, at any angle, that make steady headway and so never cross."""
    corners = [np.zeros(2)]
    for _ in range(count):
        angle = rng.choice([0, math.pi / 2, rng.uniform(-0.6, 2.0), rng.uniform(0, 0.3)])
        length = rng.choice([rng.uniform(0.03, 0.2), rng.uniform(0.5, 2.0)], p=[0.3, 0.7])
        corners.append(corners[-1] + length * np.array([math.cos(angle), math.sin(angle)]))
    return [tuple(corner.tolist()) for corner in corners]


def bending(angles, leg):
    """A straight, corners that are a leg apart, and another straight."""
    headings = np.exp(1j * np.cumsum([0, *angles]))
    points = np.r_[0, (headings * [3, *[leg] * (len(angles) - 1), 3]).cumsum()]
    return [(point.real, point.imag) for point in points.tolist()]
