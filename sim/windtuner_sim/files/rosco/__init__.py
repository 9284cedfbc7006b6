"""ROSCO's own files: a DISCON.IN's entries, versions and upgrade, and the rotor performance table."""
