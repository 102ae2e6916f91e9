"""The figures as the page holds them: within its own file, and small enough to be mailed."""

import base64
import io
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from PIL import Image

from swarmstudy.report.pictures import Picture

_ROOM = 3_000_000  # bytes; if the PNG files take more, the page gets smaller copies
_COLOURS = 64


def sources_of(pictures: Sequence[Picture]) -> dict[str, str]:
    """By name, the address that holds each picture."""
    if sum(picture.png.stat().st_size for picture in pictures) > _ROOM:
        with ThreadPoolExecutor(4) as pool:  # Pillow lets other threads run meanwhile
            contents = list(pool.map(_shrunk, pictures))
    else:
        contents = [picture.png.read_bytes() for picture in pictures]
    return {
        picture.name: address_of(content)
        for picture, content in zip(pictures, contents, strict=True)
    }


def address_of(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _shrunk(picture: Picture) -> bytes:
    with Image.open(picture.png) as image:
        small = image.resize((picture.width, picture.height), Image.Resampling.HAMMING)
    few = small.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    # White must stay white, though its nearest neighbours share its entry in the palette.
    palette = few.getpalette() or []
    few.putpalette([255 if level > 250 else level for level in palette])
    copy = io.BytesIO()
    few.save(copy, "png")
    return copy.getvalue()
