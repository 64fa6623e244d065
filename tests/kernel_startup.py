"""Run by each kernel that tests a notebook: a slider makes all its figures, and paints the first.

Pictures are not compared, and painting them is most of a frame's cost. `make notebooks` paints them
all, and the tests of the built book step through those.
"""


def _paint_only_first_frames():
    from unittest.mock import patch

    from PIL import Image

    from owzh_lib.plots import embed, sliders

    render = sliders._render
    painted = set()

    def render_once(draw, choice):
        if draw not in painted:
            painted.add(draw)
            return render(draw, choice)
        with patch.object(embed, "picture_of", lambda figure: Image.new("RGB", (1, 1))):
            return render(draw, choice)

    sliders._render = render_once


_paint_only_first_frames()
