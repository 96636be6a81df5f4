"""A solve that waits after its first epoch: `paused_solve.py INSTANCE RUN OPTIONS_AS_JSON`.

It prints that epoch's figures, and goes on once the file RUN.go exists.
"""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path

import ghhc_dist


def main(instance, run, options):
    epochs, go = 0, Path(f"{run}.go")

    def listen(news):
        nonlocal epochs
        epochs += bool(news.front_size)
        if news.front_size and epochs == 1:
            print(json.dumps(asdict(news)), flush=True)
            while not go.exists():
                time.sleep(0.1)

    ghhc_dist.solve(instance, output=run, progress=listen, **json.loads(options))


if __name__ == "__main__":
    main(*sys.argv[1:])
