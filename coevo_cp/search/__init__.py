"""What no problem owns: budgets, the incumbent, the CP-SAT runner and the genetic loop."""
