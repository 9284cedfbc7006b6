"""How designs fare in conditions: their runs, and the cost and limits that follow. It knows no case."""
