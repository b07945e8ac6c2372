"""Still figures."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.display import display
from PIL import Image

from lecturelib.display import style


def picture_output(image: Image.Image, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and the metadata of a notebook output that shows the image."""
    data = {"image/png": b64encode(style.small_png(image)).decode("ascii"), "text/plain": alt}
    return data, {"image/png": {"width": style.PAGE_WIDTH, "alt": alt}}


@contextmanager
def figure(
    alt: str, *, panels: style.Panels = 1, height: float = style.HEIGHT, **subplots: Any
) -> Iterator[Any]:
    """Give matplotlib axes to draw on, then show the figure in the course's style.

    `alt` says in words what the figure shows. `panels` is a number of panels side by side, or
    (rows, columns); several come as a flat tuple. `height` is in inches, of a width of 8. Other
    keywords, such as `sharey` or `width_ratios`, go to `Figure.subplots`. Whatever is drawn with
    a `label` enters a legend above the panels. ::

        with ll.figure("The mean number in system rises steeply near load 1") as ax:
            ax.plot(rho, rho / (1 - rho), label="M/M/1")
            ax.set(xlabel="load ρ", ylabel="mean number in system")
    """
    if not isinstance(alt, str):
        raise TypeError(f"alt must be a sentence that describes the figure, not {alt!r}")
    with style.styled():
        fig, axes = style.new_figure(panels, height, **subplots)
        yield axes
        style.add_legend(fig, style.legend_entries(fig))
        fig.canvas.draw()
        data, metadata = picture_output(style.pixels(fig), alt)
    display(data, metadata=metadata, raw=True)
