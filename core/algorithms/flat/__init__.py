"""Published algorithms of the two-dimensional hybrid model. The agent starts empty-handed."""

from .block import FLAT_BLOCK
from .line import FLAT_LINE
from .target import FLAT_TARGET
from .tree import FLAT_TREE
from .triangle import FLAT_TRIANGLE

__all__ = ["FLAT_BLOCK", "FLAT_LINE", "FLAT_TARGET", "FLAT_TREE", "FLAT_TRIANGLE"]
