"""How users describe a model. `_solver.prepare` checks it and turns it into arrays."""
