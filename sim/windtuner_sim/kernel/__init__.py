"""The time loop, as plain Python on records.

"Eq. N" is that equation of docs/theory/model.md, whose numbering goes on in docs/theory/offshore.md.

Everything is SI and referred to the low-speed shaft. On a blade, `normal` is out of the rotor plane
(downwind) and `along` is the direction of rotation.
"""
