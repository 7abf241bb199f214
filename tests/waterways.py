"""Builds `iwrap` scenarios from metres east and north of a place, without the engine's own projection."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import Geod

KNOT = 1852 / 3600
YEAR = 365.25 * 86_400
_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Sea:
    """A plane round a place, turned clockwise by `turn_deg`."""

    lon: float = 11.0
    lat: float = 0.0
    turn_deg: float = 0.0

    def at(self, x, y):
        bearing = math.degrees(math.atan2(x, y)) + self.turn_deg
        return list(_WGS84.fwd(self.lon, self.lat, bearing, math.hypot(x, y))[:2])

    def polygon(self, *rings):
        return {"type": "Polygon", "coordinates": [[self.at(*point) for point in ring] for ring in rings]}

    def area(self, name, *rings, **properties):
        return {"id": name, "geometry": self.polygon(*rings), **properties}

    def model(self, waypoints, legs, **fields):
        places = {name: self.at(*point) for name, point in waypoints.items()}
        return {"kind": "iwrap", "waypoints": places, "legs": legs, **fields}


SEA = Sea()


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def towards(bearing_deg, metres=5000):
    return metres * math.sin(math.radians(bearing_deg)), metres * math.cos(math.radians(bearing_deg))


def ships(per_year=1000, speed_kn=12, length_m=100, beam_m=15, draught_m=6, type="general_cargo", **fields):
    sizes = {"speed_kn": speed_kn, "length_m": length_m, "beam_m": beam_m, "draught_m": draught_m}
    return {"type": type, "ships_per_year": per_year, **sizes, **fields}


def normal(mean, sd, **fields):
    return {"dist": "normal", "mean": mean, "sd": sd, **fields}


def uniform(low, high, **fields):
    return {"dist": "uniform", "low": low, "high": high, **fields}


def lane(*traffic, lateral=None, **fields):
    return {"lateral": lateral or [normal(100, 150)], "traffic": list(traffic) or [ships()], **fields}


def leg(start, end, forward=None, reverse=None, **fields):
    return {"id": start + end, "from": start, "to": end, "forward": forward, "reverse": reverse, **fields}


def one_leg(forward, reverse=None, *, leg_fields=None, **fields):
    """A leg `AB` that runs 10 km north from the origin."""
    return SEA.model({"A": (0, 0), "B": (0, 10_000)}, [leg("A", "B", forward, reverse, **leg_fields or {})], **fields)


def crossing_by_the_book(first, second, angle_deg):
    """Pedersen's crossing candidates a year for two classes, as the method prints the formula."""
    v1, v2, angle = first["speed_kn"] * KNOT, second["speed_kn"] * KNOT, math.radians(angle_deg)
    densities = first["ships_per_year"] * second["ships_per_year"] / (v1 * v2)
    return densities * swept_by_the_book(first, second, angle_deg) / math.sin(angle) / YEAR


def swept_by_the_book(first, second, angle_deg):
    """The collision diameter times the relative speed."""
    v1, v2, sin = first["speed_kn"] * KNOT, second["speed_kn"] * KNOT, abs(math.sin(math.radians(angle_deg)))
    relative = math.sqrt(v1**2 + v2**2 - 2 * v1 * v2 * math.cos(math.radians(angle_deg)))
    diameter = (first["length_m"] * v2 + second["length_m"] * v1) * sin / relative
    diameter += second["beam_m"] * math.sqrt(1 - (v1 * sin / relative) ** 2)
    diameter += first["beam_m"] * math.sqrt(1 - (v2 * sin / relative) ** 2)
    return diameter * relative


def star(rng, centre, radius, points=14):
    """A random concave ring that holds the circle of a third of its radius."""
    angles = (np.arange(points) + rng.uniform(-0.3, 0.3, points)) * math.tau / points
    radii = radius * rng.uniform(0.4, 1, points)
    return (np.array(centre) + (radii * [np.cos(angles), np.sin(angles)]).T).tolist()


def busy_waterway(sea=SEA, **fields):
    """Has every accident type, and no symmetry."""
    cargo, tanker = ships(3000, air_draught_m=20), ships(900, 14, 230, 40, 12, "crude_oil_tanker", air_draught_m=45)
    ferry = ships(2000, 18, 120, 22, 5, "passenger", air_draught_m=25)
    mixed = [normal(150, 180, weight=9), uniform(-900, 1100)]
    legs = [
        leg("S", "J", lane(cargo, tanker, lateral=mixed), lane(tanker, cargo, lateral=[normal(250, 120)])),
        leg("J", "N", lane(cargo, tanker), lane(cargo, lateral=mixed, extension_m=3000)),
        leg("E", "J", lane(tanker, lateral=[normal(60, 90)]), lane(cargo)),
        leg("P", "Q", lane(ferry), lane(ferry)),
    ]
    rng = np.random.default_rng(5)
    areas = [
        sea.area("shelf", star(rng, (-2500, 2000), 4500), depth_m=30),
        sea.area("bank", star(rng, (-1100, 2300), 1100), star(rng, (-1100, 2300), 300), depth_m=9),
        sea.area("island", star(rng, (2400, -2200), 1200), depth_m=0),
        sea.area("pier", box(380, -2050, 420, -2000), structure=True),
        sea.area("span", box(420, -2040, 1400, -2010), structure=True, clearance_m=30),
    ]
    craft = {"type": "fishing", "ships_per_km2": 0.05, "speed_kn": 4, "length_m": 15, "beam_m": 5}
    rose = {str((45 * step + sea.turn_deg) % 360): weight for step, weight in enumerate([1, 4, 2, 0, 1, 3, 0, 2])}
    waypoints = {"S": (300, -7000), "J": (0, 0), "N": (2500, 6000), "E": (6000, 900), "P": (-3000, -5200)}
    usual = {
        "areas": areas,
        "area_traffic": [{**craft, "geometry": sea.polygon(box(-2000, -6000, 2000, -1000))}],
        "drift": {"towards": rose},
    }
    return sea.model(waypoints | {"Q": (3500, -4300)}, legs, **usual | fields)


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result["warnings"])
