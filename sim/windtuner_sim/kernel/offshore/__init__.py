"""The time loop's part for monopiles and floaters.

Symbols and equations are those of docs/theory/offshore.md.
"""
