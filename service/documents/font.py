"""A font with just the characters of one document, to be embedded in it."""

import io
import operator
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from fontTools.ttLib.tables._g_l_y_f import Glyph
from pylopdf_fonts_zh_cn import sans_path

FAMILY = "Windsite Sans"
"""Noto Sans SC under the Open Font License, which asks that a changed font be renamed."""
ASCENT, DESCENT = 1000, 260
KEPT_LETTERS = 4000
_ALWAYS = "".join(map(chr, range(0x20, 0x7F))) + "•·"
_LATIN_AND_CHINESE_CODE_PAGES = 1 | 1 << 18
_COPYRIGHT, _LICENCE = 0, 13


class _Letter(NamedTuple):
    """A glyph, compiled."""

    outline: bytes
    width: int
    box: tuple[int, int, int, int]
    points: int
    contours: int


@cache
def _source() -> tuple[Any, Any]:
    """The font and its glyphs. The tables that are needed are read now, so that the file need not be kept."""
    with TTFont(sans_path(), lazy=True) as font:
        for tag in ("cmap", "name", "head"):
            font.get(tag)
        return font, font.getGlyphSet()


@lru_cache(maxsize=KEPT_LETTERS)
def _letter(name: str) -> _Letter:
    """Converting is most of the work, and one document has much the same characters as the next."""
    shape, pen = _source()[1][name], TTGlyphPen(None)
    shape.draw(Cu2QuPen(pen, 1, reverse_direction=True))
    glyph = pen.glyph()
    glyph.recalcBounds(None)
    box = glyph.xMin, glyph.yMin, glyph.xMax, glyph.yMax
    return _Letter(glyph.compile(None), shape.width, box, len(glyph.coordinates), glyph.numberOfContours)


def subset(texts: Iterable[str], *, woff: bool) -> bytes:
    """With TrueType outlines, since Word embeds no others."""
    source, _ = _source()
    known = source.getBestCmap()
    names = {code: known[code] for code in sorted(map(ord, set(_ALWAYS).union(*texts))) if code in known}
    letters = {name: _letter(name) for name in (".notdef", *names.values())}
    _, widths, boxes, points, contours = zip(*letters.values(), strict=True)
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    font = FontBuilder(source["head"].unitsPerEm, isTTF=True)
    # Left to itself, fontTools would take every glyph apart again to find these extremes.
    font.font.recalcBBoxes = False
    font.updateHead(xMin=min(lefts), yMin=min(bottoms), xMax=max(rights), yMax=max(tops))
    font.updateHead(created=source["head"].created, modified=source["head"].modified)
    font.font["maxp"].maxPoints, font.font["maxp"].maxContours = max(points), max(contours)
    font.setupGlyphOrder(list(letters))
    font.setupCharacterMap(names)
    font.setupGlyf({}, calcGlyphBounds=False)
    font.font["glyf"].glyphs = {name: Glyph(one.outline) for name, one in letters.items()}
    font.setupHorizontalMetrics({name: (one.width, one.box[0]) for name, one in letters.items()})
    extremes = {"advanceWidthMax": max(widths), "minLeftSideBearing": min(lefts), "xMaxExtent": max(rights)}
    extremes["minRightSideBearing"] = min(map(operator.sub, widths, rights))
    font.setupHorizontalHeader(ascent=ASCENT, descent=-DESCENT, **extremes)
    about = {"familyName": FAMILY, "styleName": "Regular", "fullName": FAMILY, "uniqueFontIdentifier": FAMILY}
    about |= {"psName": FAMILY.replace(" ", ""), "version": "Version 1.0"}
    about |= {"copyright": source["name"].getDebugName(_COPYRIGHT)}
    font.setupNameTable(about | {"licenseDescription": source["name"].getDebugName(_LICENCE)}, mac=False)
    metrics = {"sTypoAscender": ASCENT, "sTypoDescender": -DESCENT, "usWinAscent": ASCENT, "usWinDescent": DESCENT}
    font.setupOS2(fsType=0, fsSelection=0x40, ulCodePageRange1=_LATIN_AND_CHINESE_CODE_PAGES, **metrics)
    font.setupPost(keepGlyphNames=False)
    font.font.flavor, font.font.recalcTimestamp = "woff" if woff else None, False
    file = io.BytesIO()
    font.save(file)
    return file.getvalue()
