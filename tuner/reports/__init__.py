"""The self-contained report.html of a result, drawn from the result alone."""
