"""The one budget for everything that is cached: fits, draws, results and backtests."""

import os

from engine.runtime.errors import StressboardError
from engine.runtime.memory import MEMORY
from engine.workspace.database import default_folder

SETTING = "STRESSBOARD_CACHE_MB"
USUAL_MEGABYTES = 1000


def set_cache_budget() -> None:
    """Set the budget from the environment. Call it once, as the server or a command starts."""
    megabytes = os.environ.get(SETTING, str(USUAL_MEGABYTES))
    if not megabytes.isdecimal():
        raise StressboardError(f'{SETTING} must be a whole number of megabytes, such as 2000, not "{megabytes}".')
    MEMORY.budget = int(megabytes) * 1_000_000
    MEMORY.make_room()


def keep_fits() -> None:
    """Keep fits beside the workspace from now on, so that a restart does not refit a book that has not changed."""
    from engine.runtime.disk import DISK  # it loads NumPy, which must wait until the server listens

    DISK.folder = default_folder() / "fits"
