"""`python -m scenarios` is the released name of `python -m tearout`."""

import runpy

runpy.run_module("tearout", run_name="__main__")
