"""What a step leaves for the next. Never a pickle, so that a restored database runs no code."""

import json
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliability.stats.arrays import Floats


def pack_json(value: object) -> bytes:
    return json.dumps(value).encode()


def unpack_json(packed: bytes) -> Any:
    return json.loads(packed)


def pack_log(log: pd.DataFrame) -> bytes:
    columns: dict[str, Any] = {name: _narrowed(log[name].to_numpy()) for name in log.columns}
    packed = BytesIO()
    np.savez(packed, **columns)
    return packed.getvalue()


def unpack_log(slices: list[bytes]) -> pd.DataFrame:
    parts = [np.load(BytesIO(packed)) for packed in slices]
    columns = {name: _widened(np.concatenate([part[name] for part in parts])) for name in parts[0]}
    return pd.DataFrame(columns, copy=False)


def _widened(column: NDArray[Any]) -> Floats:
    """Most logs leave several columns empty, and those need take no memory."""
    if len(column) and (np.isnan(column).all() or (column == column[0]).all()):
        return np.broadcast_to(np.float64(column[0]), len(column))
    return column.astype(np.float64, copy=False)


def _narrowed(column: Floats) -> NDArray[Any]:
    """In the smallest type that loses nothing."""
    for kind in (np.int8, np.int16, np.int32, np.float32):
        with np.errstate(invalid="ignore", over="ignore"):
            narrow = column.astype(kind)
        if np.array_equal(narrow, column, equal_nan=True):
            return narrow
    return column
