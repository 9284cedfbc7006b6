"""Time `site design` on the 91,392 points of Arbaoui and Asbik, with its front and scenarios."""

import time

from tuner.site import design

design("paper-design")  # loads the modules
times = []
for _ in range(5):
    start = time.process_time()
    summary = design("paper-design").summary
    times.append(time.process_time() - start)
print(
    f"{summary['points']:,} points, {summary['feasible']:,} feasible: {sorted(times)[2]:.2f} "
    f"s of CPU (median of 5)"
)
