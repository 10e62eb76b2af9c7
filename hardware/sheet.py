"""What all the drawings are made with."""

import re
from itertools import pairwise

import schemdraw
import schemdraw.elements as elm

INK, GREY, RED = "#111111", "#5f6670", "#c01818"
WATER, CARBON, AIR = "#1565c0", "#9a5b00", "#2e7d32"


class Sheet:
    """A Schemdraw drawing on which everything is placed by its coordinates."""

    def __init__(self, title, x, y):
        schemdraw.svgconfig.text = "text"
        self.drawing = schemdraw.Drawing(canvas="svg", show=False)
        self.drawing.config(font="sans-serif", fontsize=11, lw=1.4, bgcolor="white", margin=0.6)
        self.text(x, y, title, "left", size=16)

    def part(self, element, start, end, color=INK):
        self.drawing.add(element.endpoints(start, end).color(color))

    def wire(self, *points, color=INK, **style):
        for start, end in pairwise(points):
            self.part(elm.Line(**style), start, end, color)

    def pipe(self, *points, color=WATER):
        self.wire(*points[:-1], color=color, lw=2.4)
        self.part(elm.Arrow(lw=2.4, arrowwidth=0.25, arrowlength=0.35), *points[-2:], color)

    def text(self, x, y, words, align="center", color=INK, size=11):
        for n, line in enumerate(words.split("\n")):
            # By its baseline, since SVG viewers disagree about where a line's middle is.
            at = x, y - 0.11 - 0.42 * n
            style = {"align": (align, "base"), "color": color, "fontsize": size, "zorder": 4}
            self.shape(schemdraw.SegmentText(at, line, **style))

    def shape(self, segment):
        element = elm.Element().at((0, 0)).theta(0)
        element.segments.append(segment)
        self.drawing.add(element)

    def box(self, left, bottom, right, top, fill="white", color=INK, zorder=3):
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        self.shape(schemdraw.SegmentPoly(corners, color=color, fill=fill, zorder=zorder))

    def circle(self, x, y, radius, fill="white", color=INK):
        self.shape(schemdraw.SegmentCircle((x, y), radius, color=color, fill=fill, zorder=3))

    def dot(self, x, y, color=INK):
        self.circle(x, y, 0.07, color, color)

    def contact(self, x, y, label, closed=False, color=INK):
        """Two units long, from x."""
        self.part(elm.Switch(nc=closed, contacts=False), (x, y), (x + 2, y), color)
        self.text(x + 1, y - 0.42, label, color=color)

    def tag(self, left, right, y, words, half_height=0.45):
        """A box with words in its middle."""
        self.box(left, y - half_height, right, y + half_height)
        self.text((left + right) / 2, y + 0.21 * words.count("\n"), words)

    def svg(self):
        text = self.drawing.get_imagedata("svg").decode()
        # The last digits of a sine differ between computers.
        text = re.sub(r"-?\d+\.\d{3,}(e-\d+)?", lambda m: f"{round(float(m[0]), 2) + 0:g}", text)
        box = re.search(r'viewBox="(\S+) (\S+) (\S+) (\S+)"[^>]*>', text)
        paper = '<rect x="{}" y="{}" width="{}" height="{}" fill="white" />'.format(*box.groups())
        return (text[: box.end()] + paper + text[box.end() :]).replace("><", ">\n<") + "\n"
