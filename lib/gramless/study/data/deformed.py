"""A seeded stream of elastically deformed images (after Simard, Steinkraus and Platt), made as it is read."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter

from gramless.arrays import Array, row_blocks
from gramless.operators.compiled.simd import compiled

_FIELDS = 1009  # a prime, so that the pairs of image and field do not soon repeat
_SMOOTHNESS = 1 / 7  # of the image's side
_DISPLACEMENT = 1 / 28  # of the side: the root mean square along each axis
_MARGIN = 8  # pixels of background around an image, past which nothing is displaced


class DeformedImages:
    """Row i is image i mod n: as it is in the first pass, and then bent by a smooth random field and shifted.

    It has `shape`, `len`, and indexing by an array of rows. `project` is applied to what is read.
    """

    def __init__(self, images: Array, rows: int, project: Callable[[Array], Array], rng: np.random.Generator) -> None:
        """Prepare the fields for `images` of shape (n, channels, height, width)."""
        count, channels, height, width = images.shape
        self._padded = np.pad(images.astype(np.float32), [(0, 0), (0, 0), (_MARGIN, _MARGIN), (_MARGIN, _MARGIN)])
        noise = rng.standard_normal((_FIELDS, 2, height, width))
        fields = gaussian_filter(noise, (0, 0, _SMOOTHNESS * height, _SMOOTHNESS * width), mode="wrap")
        fields *= _DISPLACEMENT * height / np.sqrt(np.mean(fields**2, axis=(1, 2, 3), keepdims=True))
        fields += rng.integers(-1, 2, (_FIELDS, 2, 1, 1))
        fields = np.concatenate([np.clip(fields, 1 - _MARGIN, _MARGIN - 2), np.zeros((1, 2, height, width))])
        places = fields + np.indices((height, width)) + _MARGIN
        corners = np.floor(places).astype(np.uint32)
        self._corners = (corners[:, 0] * (width + 2 * _MARGIN) + corners[:, 1]).reshape(len(fields), -1)
        self._fractions = (places - corners).astype(np.float32).reshape(len(fields), 2, -1)
        self._starts: Array = rng.integers(_FIELDS, size=(count,))
        self._project = project
        self.shape = rows, project(np.zeros((1, channels * height * width), np.float32)).shape[1]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: Array) -> Array:
        return np.concatenate([self._project(self.pixels(rows[b])) for b in row_blocks(len(rows), 1, entries=1024)])

    def pixels(self, rows: Array) -> Array:
        """Return these rows as flat images, before any projection."""
        count, channels, _, stride = self._padded.shape
        turns, images = rows // count, rows % count
        fields = np.where(turns > 0, (self._starts[images] + turns) % _FIELDS, _FIELDS)
        out = np.empty((len(rows), channels, self._corners.shape[1]), np.float32)
        flat = self._padded.reshape(count, channels, -1)
        _interpolate(flat, np.uint32(stride), images, fields, self._corners, self._fractions, out)
        return out.reshape(len(rows), -1)


@compiled
def _interpolate(
    flat: Array, stride: int, images: Array, fields: Array, corners: Array, fractions: Array, out: Array
) -> None:
    one = np.uint32(1)  # unsigned indices need no test for wrapping around
    for row in range(len(out)):
        at, down, right = corners[fields[row]], fractions[fields[row], 0], fractions[fields[row], 1]
        for channel in range(out.shape[1]):
            image = flat[images[row], channel]
            for pixel in range(out.shape[2]):
                above, below = at[pixel], at[pixel] + stride
                top = image[above] + right[pixel] * (image[above + one] - image[above])
                bottom = image[below] + right[pixel] * (image[below + one] - image[below])
                out[row, channel, pixel] = top + down[pixel] * (bottom - top)
