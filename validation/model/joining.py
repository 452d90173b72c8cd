"""Join the ends of segments as NEC does."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mom.inner import Floats, Integers
from validation.model.geometry import Geometry
from validation.model.origin import PlacedError

JOINING = 1e-3  # of the shorter segment
_MOST_ENDS_AT_A_POINT = 1000


def nodes_of(geometry: Geometry) -> Integers:
    """The number of the node at each segment's start and end, as (segments, 2)."""
    points = geometry.ends.reshape(-1, 3)
    reach = JOINING * np.repeat(geometry.segments.length, 2)
    tree = KDTree(points)
    crowd = tree.query_ball_point(points, reach, p=1, return_length=True)
    if crowd.max() > _MOST_ENDS_AT_A_POINT:
        origin = geometry.origin(crowd.argmax() // 2)
        raise PlacedError(origin, f"{crowd.max():,} segments meet at one point")
    one = np.repeat(np.arange(len(points)), crowd)
    other = np.empty_like(one)
    for size in np.unique(crowd):
        other[crowd[one] == size] = tree.query(points[crowd == size], size, p=1)[1].ravel()
    close = np.abs(points[one] - points[other]).sum(axis=1) <= reach[other]
    graph = coo_array((np.ones(close.sum()), (one[close], other[close])), shape=(len(points),) * 2)
    return connected_components(graph, directed=False)[1].reshape(-1, 2).astype(np.int64)


def node_positions(geometry: Geometry, nodes: Integers) -> Floats:
    """The mean of the ends at each node. Ends that already coincide keep every bit."""
    ends = geometry.ends.reshape(-1, 3)
    node = nodes.ravel()
    position, offset = np.zeros((2, node.max() + 1, 3))
    position[node] = ends
    np.add.at(offset, node, ends - position[node])
    return position + offset / np.bincount(node)[:, None]
