"""Most net present profit from every generation's variants and line, chosen together."""

from coevo_cp.problems.coevolution.problem import Coevolution

PROBLEM = Coevolution
