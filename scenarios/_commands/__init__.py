"""What the commands do. `_cli` only reads their arguments."""
