"""A Jupyter server extension that saves explorers as their still pictures.

A widget lives only as long as its kernel, so a saved one reopens as "model not found". Every
explorer's output holds a picture too, which shows once the widget is taken out. Outputs that are
not the course's explorers are left as they are.
"""

from collections.abc import Mapping
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def keep_still_pictures(notebook: Mapping[str, Any]) -> None:
    """Take the live widget out of every explorer's output."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if "explorer" in output.get("metadata", {}).get("lecturelib", {}):
                output["data"].pop(WIDGET_VIEW, None)


def _before_save(model: dict[str, Any], **_: Any) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        keep_still_pictures(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(_before_save)
