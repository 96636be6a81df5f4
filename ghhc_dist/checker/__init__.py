"""The `check` command's work. The rules are judged by `instances.checker`."""

from instances.checker import Violation, violations

__all__ = ["Violation", "violations"]
