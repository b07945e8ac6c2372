"""A browser page that fails its test on a script error, a missing file or an outside request."""

import re
from contextlib import contextmanager

OUTSIDE = re.compile(r"^(?!file:|data:|blob:|about:|http://127\.0\.0\.1:)")


@contextmanager
def watched_page(browser, **options):
    context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
    context.set_default_timeout(60_000)
    context.route(OUTSIDE, lambda route: route.abort())
    trouble = []
    context.on("requestfailed", lambda request: trouble.append(request.url))
    context.on("weberror", lambda error: trouble.append(str(error.error)))
    try:
        yield context.new_page()
        assert not trouble
    finally:
        context.close()


def wait_for_frame(page, figure, name):
    """Wait until the explorer shows the frame whose address ends so, and has loaded it."""
    page.wait_for_function(
        "([image, name]) => image.src.endsWith(name) && image.complete && image.naturalWidth",
        arg=[figure.locator("img").element_handle(), name],
    )
