"""A triangular mesh with a node on every lake, and the SPDE's approximation to the Matern correlation on it."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.spatial import Delaunay, KDTree


class Mesh:
    """`triangles` are rows of three indices of `nodes`. Each of the lakes' `positions` is given its nearest node."""

    def __init__(self, positions: np.ndarray, nodes: np.ndarray, triangles: np.ndarray) -> None:
        site_idx = KDTree(nodes).query(positions)[1]
        mass, stiffness = _finite_elements(nodes, triangles)
        # Renumbering the nodes leaves the matrices a narrow band, which is quick to factorise.
        order = reverse_cuthill_mckee(stiffness, symmetric_mode=True)
        place = np.argsort(order)
        self.nodes, self.triangles, self.lake_nodes = nodes[order], place[triangles], place[site_idx]
        self.mass, self.stiffness = mass[order], stiffness[order][:, order]
        lower = sparse.tril(self.stiffness).tocoo()
        self._band = np.zeros(((lower.row - lower.col).max() + 1, len(nodes)), order="F")
        self._band[lower.row - lower.col, lower.col] = lower.data
        self._at_lakes = np.zeros((len(nodes), len(positions)), order="F")
        self._at_lakes[self.lake_nodes, np.arange(len(positions))] = 1

    def __call__(self, kappa: float) -> tuple[np.ndarray, np.ndarray]:
        """The covariance among lakes of a field with nominal variance 1, and its derivative by kappa.

        The precision is K C^-1 K / (4 pi kappa^2), where C is the mass matrix and K = kappa^2 C + stiffness.
        """
        band = self._band.copy(order="F")
        band[0] += kappa**2 * self.mass
        factor = dpbtrf(band, lower=1, overwrite_ab=1)[0]
        solved = dpbtrs(factor, self._at_lakes, lower=1)[0]
        weighted = self.mass[:, None] * solved
        covariance = 4 * np.pi * kappa**2 * (solved.T @ weighted)
        return covariance, 2 * covariance / kappa - 16 * np.pi * kappa**3 * (
            weighted.T @ dpbtrs(factor, weighted, lower=1)[0]
        )


def lattice(positions: np.ndarray, edge: float, refinements: int = 0) -> Mesh:
    """Triangles have sides of about `edge`, and are halved `refinements` times in rings round the lakes."""
    sites = np.unique(positions, axis=0)
    nodes = np.vstack([sites, _fill(sites, edge, refinements)])
    return Mesh(positions, nodes, Delaunay(nodes).simplices)


def _fill(sites: np.ndarray, edge: float, refinements: int) -> np.ndarray:
    """Nested triangular lattices: a coarse one over the lakes and a margin, and finer ones close to each lake."""
    tree, finest = KDTree(sites), edge / 2**refinements
    basis = finest * np.array([[1, 0], [0.5, np.sqrt(3) / 2]])
    anchors = np.linalg.solve(basis.T, (sites - sites.mean(axis=0)).T).T
    kept = []
    for level in range(refinements + 1):
        stride = 2**level
        reach = 4 if level < refinements else int(np.abs(anchors).max() / stride) + 5
        offsets = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
        around = np.round(anchors / stride) if level < refinements else np.zeros((1, 2))
        steps = (around[:, None] + offsets).reshape(-1, 2) * stride
        points = steps @ basis + sites.mean(axis=0)
        distance = tree.query(points)[0]
        wanted = distance < 3 * stride * finest if level < refinements else _near_hull(points, sites, 2 * edge)
        kept.append(steps[wanted & (distance > 0.5 * finest)])
    return np.unique(np.vstack(kept), axis=0) @ basis + sites.mean(axis=0)


def _near_hull(points: np.ndarray, sites: np.ndarray, margin: float) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])
    return np.all(points @ directions <= (sites @ directions).max(axis=0) + margin, axis=1)


def _finite_elements(nodes: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """The lumped mass and the stiffness matrix of piecewise linear elements."""
    corners = nodes[triangles]
    sides = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    area = 0.5 * np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    # Three nodes in a row along the lattice's edge can come back as a triangle with no area.
    solid = area > 1e-9 * np.einsum("tij,tij->t", sides, sides)
    triangles, sides, area = triangles[solid], sides[solid], area[solid]
    local = np.einsum("tik,tjk->tij", sides, sides) / (4 * area[:, None, None])
    entries = (np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel())
    return np.bincount(triangles.ravel(), np.repeat(area / 3, 3)), sparse.csr_array((local.ravel(), entries))
