"""Lines over generations as CP-SAT variables and rules (Bryan 2008, chapter 4).

`LifecycleVars` has all that does not depend on what is made. A problem adds its loads, and says
which resources are needed where and what the line puts out: `known.py` is the plainest example.

Importing this package loads OR-Tools.
"""

from coevo_cp.lifecycle.model.changeover import Output, PlantVars, Transition, pay_for_plant
from coevo_cp.lifecycle.model.variables import LifecycleVars, objective

__all__ = ["LifecycleVars", "Output", "PlantVars", "Transition", "objective", "pay_for_plant"]
