"""The memory of one pass over deformed MNIST digits: python benchmarks/stream.py FOLDER/OF/MNIST ROWS"""

import gzip
import sys
import time
from pathlib import Path

import numpy as np

from gramless import KernelLogisticRegression
from gramless.arrays import Array, row_blocks
from gramless.io.formats import read_idx
from gramless.solvers.named.dsg import DSG
from gramless.study.data.deformed import DeformedImages
from gramless.study.data.split import principal_components
from timing import peak_mb, print_header, print_row


def digits(folder: Path, part: str) -> tuple[Array, Array]:
    with (
        gzip.open(folder / f"{part}-images-idx3-ubyte.gz") as images,
        gzip.open(folder / f"{part}-labels-idx1-ubyte.gz") as labels,
    ):
        X, y = read_idx(images, labels)  # type: ignore[arg-type]
    return X / np.float32(255), y


if __name__ == "__main__":
    (X, y), (X_test, y_test) = (digits(Path(sys.argv[1]), part) for part in ("train", "t10k"))
    rows, project = int(sys.argv[2]), principal_components(X, 100, "float32")
    stream = DeformedImages(X.reshape(-1, 1, 28, 28), rows, project, np.random.default_rng(0))
    model = KernelLogisticRegression(gamma="median", solver=DSG(batch=32768, block=32, rows=rows), random_state=0)
    start = time.perf_counter()
    for block in row_blocks(rows, 1, entries=32768):
        chosen = np.arange(block.start, block.stop)
        model.partial_fit(stream[chosen], y[chosen % len(y)], classes=range(10))
    seconds, error = time.perf_counter() - start, 100 - 100 * model.score(project(X_test), y_test)
    print_header("rows", "seconds", "test error (%)", "peak of the process (MB)")
    print_row(f"{rows:,}", f"{seconds:.0f}", f"{error:.2f}", peak_mb())
