import numpy as np

from mapf_auction_ros.palette import colour_of


def test_every_colour_stands_out_on_white_and_from_the_next():
    colours = np.array([colour_of(f"robot{number}") for number in range(500)])
    luminance = ((colours + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722)  # as WCAG has it
    assert (1.05 / (luminance + 0.05)).min() >= 3
    assert np.linalg.norm(np.diff(colours, axis=0), axis=1).min() > 0.3
