"""numpy's .npy files. The header is checked first, and pickle is never loaded."""

import io
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from ..shapes.configuration import checked_node
from ..utils.errors import InputError
from ..utils.limits import check_tile_count
from . import world_positions
from .text import Parsed

MAGIC = b"\x93NUMPY"


def parse(data: bytes, is_world: bool = False) -> Parsed:
    """The shape in a numpy array file. Nothing in it is unpickled."""
    file = io.BytesIO(data)
    try:
        major, _ = npy_format.read_magic(file)
        read = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
        shape, fortran, dtype = read(file)
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise InputError("the .npy header is damaged or truncated") from None
    if dtype.kind not in "iuf":
        kind = "pickled objects, which are never loaded" if dtype.hasobject else f"{dtype} values"
        raise InputError(f"the array holds {kind}; save plain numbers")
    if len(shape) != 2 or shape[1] not in (2, 3) or shape[0] < 0:
        raise InputError(f"the array has shape {shape}; it needs one row of x, y, z for each tile")
    check_tile_count(shape[0])
    if len(data) - file.tell() < shape[0] * shape[1] * dtype.itemsize:
        raise InputError("the .npy file is truncated")
    values = np.frombuffer(data, dtype, shape[0] * shape[1], file.tell())
    rows = [[*row, 0][:3] for row in values.reshape(shape, order="F" if fortran else "C").tolist()]
    if is_world:
        return world_positions.fit(rows)._replace(is_bare=True)
    tiles = []
    for index, row in enumerate(rows, 1):
        try:
            tiles.append(checked_node(row))
        except InputError as error:
            raise InputError(f"row {index}: {error}") from None
    return Parsed(tiles, is_bare=True)
