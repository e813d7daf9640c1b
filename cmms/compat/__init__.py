"""Programs that were written against an earlier release keep working. Fanal itself uses none of this.

Each top-level package calls `install` as it is imported, so an old name needs no other step.
"""

from cmms.compat.finder import install

__all__ = ["install"]
