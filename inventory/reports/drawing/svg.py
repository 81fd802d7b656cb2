"""A chart as SVG that may stand in a page with a strict content security policy."""

from xml.etree import ElementTree

from reportlab.graphics import renderSVG

from inventory.language import FIELDS, translate
from inventory.reports.blocks import Chart

_KEPT = {"fill", "stroke", "stroke-width", "stroke-dasharray", "font-size", "fill-opacity"}


def to_svg(chart: Chart, width: float) -> str:
    """reportlab's SVG, with its inline styles as attributes and without what a page repeats."""
    root = ElementTree.fromstring(renderSVG.drawToString(chart.draw(width)))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib.pop("id", None)
        for rule in element.attrib.pop("style", "").split(";"):
            name, _, value = map(str.strip, rule.partition(":"))
            if name in _KEPT:
                element.set(name, value)
    root[:] = root.findall("g")
    root.attrib = {
        "viewBox": root.attrib["viewBox"],
        "role": "img",
        "aria-label": translate(chart.description, FIELDS),
    }
    return ElementTree.tostring(root, encoding="unicode")
