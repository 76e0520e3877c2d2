"""`python -m service` is the `windsite` command."""

import sys
from pathlib import Path

# With -m, Python looks in the working directory first, where a user's pipelines.py or geodata would hide ours.
if sys.path[0] == str(Path.cwd()) and not Path.cwd().samefile(Path(__file__).parents[1]):
    del sys.path[0]

from service.cli import main

main()
