"""A Vega-Lite specification as a picture."""

from typing import Any

# Twice the size on the screen, so that it prints sharply.
_PNG_SCALE = 2


def to_svg(spec: dict[str, Any]) -> str:
    # Imported here because it holds a whole JavaScript engine.
    import vl_convert

    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


def to_png(spec: dict[str, Any]) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(to_svg(spec), scale=_PNG_SCALE)
