"""The time loop, as plain Python on records.

A label such as "eq. B2" is that of an equation in docs/theory: in model.md, offshore.md or torsion.md.

Everything is SI and referred to the low-speed shaft. On a blade, `normal` is out of the rotor plane
(downwind) and `along` is the direction of rotation.
"""
