"""What a user can choose from: lists, ranges as (lowest, highest), and titles by name.

The choices of a backtest or a design tool stand beside its calls.
"""

from dataclasses import fields

from engine.market import checks, estimation, factors
from engine.models import copulas, repair
from engine.models.copulas import archimedean
from engine.positions.book import demo, loss_limit
from engine.reading.cells import options
from engine.scenarios import schema
from engine.simulation import settings

LEVELS = loss_limit.LEVELS
HORIZON_RANGE = settings.HORIZON_RANGE
SEED_RANGE = settings.SEED_RANGE

METHODS = estimation.METHODS
FIT_WINDOWS = estimation.WINDOWS
TAIL_RANGE = estimation.TAIL_RANGE

COPULAS = {family: copulas.family_title(family) for family in copulas.FAMILIES}
TAU_RANGE = archimedean.WEAKEST_TAU, archimedean.STRONGEST_TAU
REPAIRS = repair.REPAIR_METHODS
CALIBRATION_PARTS = schema.PARTS

DEMO_BOOKS = demo.DEMO_BOOKS
FIXES = checks.FIXES
KINDS = factors.KINDS
READINGS = options.CHOICES
READ_OPTIONS = tuple(option.name for option in fields(options.ReadOptions) if not option.name.endswith("_unit"))
"""Those for prices and positions."""
