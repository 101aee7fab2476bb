"""How long all 17 stocking models take, on two cores."""

import os
import time

from fishbook.stocking import analysis, paper

if __name__ == "__main__":
    os.environ["FISHBOOK_JOBS"] = "2"
    stockings, started = paper.simulated_fish()[0], time.perf_counter()
    fits = analysis.fit(stockings)
    converged = sum(fit.converged for fit in fits.values())
    print(f"{converged} of {len(fits)} models converged in {time.perf_counter() - started:.0f} s")
