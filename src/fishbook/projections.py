"""Turn longitude and latitude into kilometres on a flat map."""

from typing import Any

import numpy as np


def project(longitude: Any, latitude: Any, crs: str) -> np.ndarray:
    """Easting and northing in km, as two columns."""
    from pyproj import Transformer

    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return np.column_stack(transformer.transform(np.asarray(longitude), np.asarray(latitude))) / 1000


def local_projection(longitude: Any, latitude: Any) -> str:
    """An equidistant projection centred on some positions, anywhere on Earth."""
    centre = np.degrees(np.angle(np.exp(1j * np.radians(np.asarray(longitude))).mean()))
    return f"+proj=aeqd +lat_0={np.mean(latitude):.6f} +lon_0={centre:.6f} +datum=WGS84"
