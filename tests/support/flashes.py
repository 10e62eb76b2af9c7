"""Flash that misbehaves."""

import errno

from pilotrig.virtual.flash import MemoryFlash


class FailingFlash(MemoryFlash):
    """While `broken`, it refuses to write files whose names start with `broken_prefix`."""

    broken = False
    broken_prefix = ""

    def write(self, name, data):
        self._refuse(name)
        super().write(name, data)

    def append(self, name, data):
        self._refuse(name)
        super().append(name, data)

    def _refuse(self, name):
        if self.broken and name.startswith(self.broken_prefix):
            raise OSError(errno.EIO, "the flash failed")
