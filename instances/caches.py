"""Where ghhc keeps what is slow to make, and can be made again."""

from __future__ import annotations

import os
from pathlib import Path


def user_cache() -> Path:
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("GHHC_CACHE_DIR") or Path(shared, "ghhc"))
