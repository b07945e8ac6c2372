"""Diagrams drawn from the model object itself."""

from lecturelib.display.diagrams.drawing import draw

__all__ = ["draw"]
