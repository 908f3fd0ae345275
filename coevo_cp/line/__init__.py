"""Assembly lines: precedence, rules, construction, evaluation and their CP-SAT model."""
