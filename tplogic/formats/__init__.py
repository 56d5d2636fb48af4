"""Reading and writing files. `load` reads every format."""

from tplogic.formats.load import READER_OPTIONS, load

__all__ = ["READER_OPTIONS", "load"]
