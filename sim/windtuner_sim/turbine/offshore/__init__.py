"""Monopiles and floaters: the constants that the time loop needs of them."""
