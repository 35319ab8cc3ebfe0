"""The probe that a new model gets unasked: across its middle, and inside its outline."""

from dataclasses import replace

import shapely

from barrier_gui.model.kinds import Probe
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Region


def automatic_probe(domain: Region) -> Probe:
    """From left to right. In a polygon, it is the longest stretch of that line that lies inside."""
    if isinstance(domain, Box):
        middle = [(a + b) / 2 for a, b in zip(domain.low[1:], domain.high[1:], strict=True)]
        return Probe(((domain.low[0], *middle), (domain.high[0], *middle)))
    inside = domain.shape & shapely.LineString(automatic_probe(domain.bounds).points)
    stretches = shapely.get_parts(inside)
    left, y, right, _ = stretches[shapely.length(stretches).argmax()].bounds
    return Probe(((left, y), (right, y)))


def is_automatic(model: Model, probe: Probe) -> bool:
    """Only a site's counts: in the paper's examples, a probe across the middle is meant."""
    domains = model.domain, model.domain.bounds
    return model.is_site and any(probe == automatic_probe(each) for each in domains)


def with_probes_following(old: Model, new: Model) -> Model:
    """`new` has another domain, across which any automatic probe is laid anew."""
    if new.domain.dimension != old.domain.dimension:
        return new
    probes = (automatic_probe(new.domain) if is_automatic(old, p) else p for p in new.probes)
    return replace(new, probes=tuple(probes))
