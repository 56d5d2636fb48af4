"""Reading and writing files. `load` reads every format."""

from tplogic.formats.load import load
from tplogic.formats.options import READER_OPTIONS

__all__ = ["READER_OPTIONS", "load"]
