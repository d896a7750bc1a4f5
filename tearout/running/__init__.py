"""One run: its solver, its verdict, its folder and its checkpoints."""
