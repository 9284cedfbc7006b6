"""ROSCO's control law, after Abbas, Zalkind, Pao and Wright (2022), Wind Energy Science 7, 53-73.

docs/theory/rosco-law.md has the equations, which the modules cite as R1, R2 and so on. Each setting names the
entry of DISCON.IN that it comes from, but is on the low-speed shaft.
"""
