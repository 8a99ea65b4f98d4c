"""What a mesh encloses, whatever its winding, and despite the cracks and overlapping parts of CAD files."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dem.native.jit import compiled
from dem.system import Floats

WELD = 1e-5
"""Of the mesh's size. Corners this near are one vertex."""
TIGHT = 0.9
"""A part with free edges is still a solid if this share of the lines that meet it also leave it."""
PROBES = 600
# Three views, each along no direction that a drawing would use.
_VIEWS = np.linalg.qr(np.sin(np.arange(1.0, 28.0) ** 2).reshape(3, 3, 3))[0]


def welded(corners: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """(triangles, 3, 3) corners as shared vertices, and the triangles' rows of them."""
    points = corners.reshape(-1, 3)
    cells = np.rint((points - points.min(axis=0)) / (WELD * np.ptp(points, axis=0).max())).astype(np.int64)
    _, first, vertex = np.unique(cells @ [1 << 40, 1 << 20, 1], return_index=True, return_inverse=True)
    return points[first], vertex.reshape(-1, 3)


def closed_parts(corners: Floats, ends: float = np.inf) -> list[Floats]:
    """The connected parts that enclose space; the others are sheets. Walls at z = +-`ends` close openings."""
    return [part for part, is_closed in parts_of(corners, ends) if is_closed]


def parts_of(corners: Floats, ends: float = np.inf) -> Iterator[tuple[Floats, bool]]:
    """Each connected part, and whether it encloses space. See `closed_parts`."""
    points, faces = welded(corners)
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    _, first, copies = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    if len(faces) and copies.min() > 1:  # Saved with both sides of every face.
        faces = faces[first]
    links = coo_array((np.ones(faces.size), tuple(_edges(faces).T)), shape=(len(points),) * 2)
    label = connected_components(links, directed=False)[1][faces[:, 0]]
    order = np.argsort(label, kind="stable")
    for part in np.split(faces[order], np.flatnonzero(np.diff(label[order])) + 1):
        edges, uses = np.unique(_edges(part) @ [len(points), 1], return_counts=True)
        free = points[np.column_stack(np.divmod(edges[uses % 2 == 1], len(points)))]
        capped = np.concatenate([points[part], *(_cap(free, side, ends) for side in (-1, 1))])
        is_closed = len(part) >= 4 and (not len(free) or _is_tight(capped))
        yield capped if is_closed else points[part], is_closed


def encloses(part: Floats, points: Floats) -> NDArray[np.bool_]:
    """Which points lie in a closed part: most of six rays from them cross it an odd number of times."""
    inside = np.all((part.min(axis=(0, 1)) < points) & (points < part.max(axis=(0, 1))), axis=1)
    if inside.any():
        odd = sum((crossings(part @ view, points[inside] @ view) % 2).sum(axis=1) for view in _VIEWS)
        inside[inside] = odd > len(_VIEWS)
    return inside


def crossings(corners: Floats, points: Floats) -> NDArray[np.int64]:
    """How many triangles lie straight below each point along z, and how many above: (points, 2)."""
    order = np.argsort(points[:, 0])
    counts = np.empty((len(points), 2), np.int64)
    counts[order] = _crossings(np.ascontiguousarray(corners), points[order])
    return counts


def refined(corners: Floats, longest: float, most: int) -> Floats:
    """The same surface with no edge over `longest`, or as near to that as `most` triangles allow."""
    while True:
        lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        cut = lengths.max(axis=1) > max(longest, 0.7 * lengths.max())
        if not cut.any() or len(corners) + cut.sum() > most:
            return corners
        turns = (lengths[cut].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[cut], turns[:, :, None], axis=1).transpose(1, 0, 2)
        halves = np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)
        corners = np.concatenate([corners[~cut], *halves])


def _edges(faces: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.sort(np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2))


def _cap(free: Floats, side: int, ends: float) -> Floats:
    """A fan over the free edges that lie on one end wall."""
    rim = free[(side * free[:, :, 2] >= ends).all(axis=1)]
    apex = rim.mean(axis=(0, 1)) if len(rim) else np.zeros(3)
    return np.concatenate([rim, np.broadcast_to(apex, (len(rim), 1, 3))], axis=1)


def _is_tight(part: Floats) -> bool:
    rng, met = np.random.default_rng(0), []
    for view in _VIEWS:
        seen = part @ view
        probes = rng.uniform(seen.min(axis=(0, 1)), seen.max(axis=(0, 1)), (PROBES, 3))
        met.append(crossings(seen, probes).sum(axis=1))
    counts = np.concatenate(met)
    return bool(counts.any() and np.mean(counts[counts > 0] % 2 == 0) >= TIGHT)


@compiled
def _crossings(corners: Floats, points: Floats) -> NDArray[np.int64]:
    """The points ascend in x."""
    counts, xs = np.zeros((len(points), 2), np.int64), points[:, 0].copy()
    for number in range(len(corners)):
        a, b, c = corners[number, 0], corners[number, 1], corners[number, 2]
        point, last = np.searchsorted(xs, min(a[0], b[0], c[0])), max(a[0], b[0], c[0])
        while point < len(xs) and xs[point] <= last:
            x, y = xs[point], points[point, 1]
            u = (b[0] - x) * (c[1] - y) - (b[1] - y) * (c[0] - x)
            v = (c[0] - x) * (a[1] - y) - (c[1] - y) * (a[0] - x)
            w = (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)
            if min(u, v, w) > 0 or max(u, v, w) < 0:
                height = (u * a[2] + v * b[2] + w * c[2]) / (u + v + w)
                counts[point, int(height > points[point, 2])] += 1
            point += 1
    return counts
