"""Preloaded into the tests' workers, to make cases of some yield stresses go wrong."""

import os
import signal
import time
from pathlib import Path

HELD, FATAL, BROKEN, UNSTABLE = 301, 302, 303, 304


def dask_setup(worker):
    import explicit as ex
    from tearout.sweeps import work

    execute, marks = work.execute, Path(os.environ["TRAP_FOLDER"])

    def trapped(prepared, folder, stop):
        stress = prepared.parameters["yield_stress"]
        with (marks / "started").open("a") as log:
            print(f"{stress:g} {'resumed' if folder.earlier else 'afresh'}", file=log)
        if stress == FATAL:
            os.kill(os.getpid(), signal.SIGKILL)
        if stress == BROKEN:
            raise ZeroDivisionError("a bug")

        def watch(progress):
            """The first worker to get half way with a HELD case says so, and waits there."""
            if stress == HELD and progress > 0.2 and not (marks / "held").exists():
                (marks / "pid").write_text(str(os.getpid()))
                (marks / "pid").rename(marks / "held")
                while not stop():
                    time.sleep(0.02)

        def unstable(simulation, watcher, start):
            result = run(simulation, lambda so_far: watcher(so_far) or so_far.progress > 0.05)
            raise ex.RunError("The run became unstable.", result)

        ex.run = unstable if stress == UNSTABLE else run
        return execute(prepared, folder, watch, stop)

    run, work.execute = ex.run, trapped
