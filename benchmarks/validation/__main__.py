"""Rewrites the tables and plots of docs/validation.md: `python -m benchmarks.validation SCRATCH_DIR [PART...]`."""

import sys
from pathlib import Path

from benchmarks.validation import askervein, classes, contours, flow, pressure, terrain, warnings

PARTS = {
    part.__name__.rpartition(".")[2]: part for part in (askervein, flow, terrain, contours, classes, pressure, warnings)
}

if __name__ == "__main__":
    for name in sys.argv[2:] or PARTS:
        PARTS[name].validate(Path(sys.argv[1]))
