"""A made-up town as an OpenStreetMap file, whose road distances can be worked out by hand.

Two banks of a river, each one street from south to north, with the only bridge at their northern
ends. A one-way lane leads from the west bank's south end to the east bank's. A footbridge crosses
in the middle. To the east lies an island with a street of its own.
"""

from itertools import count

SOUTH, MIDDLE, NORTH = 47.00, 47.01, 47.02
WEST, EAST, ISLAND = 1.00, 1.01, 1.10
BANK_KM, CROSSING_KM = 2.223, 0.760

STREET = {"highway": "residential"}
WAYS = (
    (STREET, [(SOUTH, WEST), (MIDDLE, WEST), (NORTH, WEST)]),
    (STREET, [(SOUTH, EAST), (MIDDLE, EAST), (NORTH, EAST)]),
    (STREET, [(NORTH, WEST), (NORTH, EAST)]),
    (STREET | {"oneway": "yes"}, [(SOUTH, WEST), (SOUTH, EAST)]),
    ({"highway": "footway"}, [(MIDDLE, WEST), (MIDDLE, EAST)]),
    (STREET, [(SOUTH, ISLAND), (MIDDLE, ISLAND), (NORTH, ISLAND)]),
)


def write_map(path, ways=WAYS):
    nodes = dict(zip(sorted({point for _, points in ways for point in points}), count(1)))
    lines = [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for (lat, lon), n in nodes.items()]
    for number, (tags, points) in enumerate(ways, 1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{nodes[point]}"/>' for point in points)]
        lines += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]))
    return path
