"""The fastest byte loops that this interpreter can load."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from rigfw.base.byteops_python import copy, crc16
else:
    try:
        from rigfw.base.byteops_viper import copy, crc16
    except (ImportError, SyntaxError, ValueError):  # CPython, or code for another processor
        from rigfw.base.byteops_python import copy, crc16

__all__ = ["copy", "crc16"]
