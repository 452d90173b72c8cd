"""What a model has that a solver may get wrong."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

import mom
from validation.model.antenna import Line, Load, Metal, Model
from validation.model.layout import Layout
from validation.model.surface import has_buried_wires
from validation.results.scores import Feature
from validation.results.vocabulary import MININEC

# In wavelengths.
_THICK = 2e-3  # a radius
_SMALL = 0.2  # the length of all the wire
_CLOSE = 0.02  # a spacing
_STRAIGHT = np.cos(np.radians(1))  # a turn of less than a degree is no bend


def features(model: Model, frequency: float) -> dict[Feature, bool]:
    """Whether the model has each feature at this frequency, in the order of `Feature`."""
    wavelength = mom.SPEED_OF_LIGHT / frequency
    layout = Layout(model)
    segments = model.geometry.segments
    ground = model.ground
    node = layout.nodes.ravel()
    arms = np.bincount(node)
    outwards = np.zeros((len(arms), 3))
    np.add.at(outwards, node, np.hstack([segments.direction, -segments.direction]).reshape(-1, 3))
    cosine = 1 - (outwards**2).sum(axis=1) / 2  # of the turn, where two segments meet
    radius = np.repeat(segments.radius, 2)
    graph = coo_array((np.ones(len(segments)), tuple(layout.nodes.T)), shape=(len(arms),) * 2)
    parts = connected_components(graph, directed=False)[0]
    return {
        Feature.THICK: segments.radius.max() > _THICK * wavelength,
        Feature.SMALL: segments.length.sum() < _SMALL * wavelength,
        Feature.BEND: (cosine[arms == 2] < _STRAIGHT).any(),
        Feature.JUNCTION: arms.max() > 2,
        Feature.STEP: not np.allclose((np.bincount(node, radius) / arms)[node], radius, 1e-3, 0),
        Feature.CLOSE: _has_close_wires(layout, _CLOSE * wavelength),
        Feature.LOOP: len(segments) > len(arms) - parts,
        Feature.COUPLING: parts > 1,
        Feature.FEEDS: len(model.sources) > 1,
        Feature.LOAD: any(isinstance(load, Load) for load in model.loads),
        Feature.METAL: any(isinstance(load, Metal) for load in model.loads),
        Feature.LINE: any(isinstance(link, Line) for link in model.links),
        Feature.NETWORK: any(not isinstance(link, Line) for link in model.links),
        Feature.GROUND: ground.present,
        Feature.IMAGE: ground.present and not ground.half_space,
        Feature.SOIL: ground.half_space,
        Feature.MININEC: ground.method == MININEC,
        Feature.CONTACT: layout.touching.any(),
        Feature.BURIED: has_buried_wires(model),
    }


def _has_close_wires(layout: Layout, spacing: float) -> bool:
    """Whether two parallel wires lie side by side within `spacing`, and are far longer."""
    segments = layout.model.geometry.segments
    wire = layout.places[0]
    middles = (segments.start + segments.end) / 2
    one, other = KDTree(middles).query_pairs(spacing, output_type="ndarray").T
    direction = segments.direction
    apart = middles[other] - middles[one]
    parallel = np.abs((direction[one] * direction[other]).sum(axis=1)) > _STRAIGHT
    abreast = np.linalg.norm(np.cross(apart, direction[one]), axis=1) > segments.radius[one]
    is_long = layout.axes.length[wire] > 5 * spacing
    return bool((parallel & abreast & is_long[one] & is_long[other]).any())
