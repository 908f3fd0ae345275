"""Lines over generations as CP-SAT variables and rules (Bryan 2008, chapter 4).

`LifecycleVars` has all that does not depend on what is made. A problem adds its loads, and says
which resources are needed where and what the line makes: `known.py` is the plainest example.

Importing this package loads OR-Tools.
"""

from coevo_cp.lifecycle.model.variables import LifecycleVars, objective

__all__ = ["LifecycleVars", "objective"]
