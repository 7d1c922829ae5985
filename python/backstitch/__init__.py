"""Make any multiparty protocol survive a network whose links flip, drop and invent bits.

`run` simulates one run, `advise` prices the schemes, `attack` searches for harmful errors and
`experiment` makes many trials. Each takes a ready protocol or an `Algorithm` of your own.
"""

from ._algorithm import Algorithm
from ._commands import advise, attack, run
from ._experiment import experiment
from ._native import VERSION
from ._results import Attack, Choice, Results, Row, Run, Trial

__version__ = VERSION
__all__ = [
    "Algorithm",
    "Attack",
    "Choice",
    "Results",
    "Row",
    "Run",
    "Trial",
    "advise",
    "attack",
    "experiment",
    "run",
]
