import time
from contextlib import suppress

import psutil


def wait_until_ended(processes):
    """An orphan stays a zombie where nothing reaps it, which psutil's own wait takes for alive."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.02)
