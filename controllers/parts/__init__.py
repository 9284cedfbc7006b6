"""Optional parts of the classical controller. One whose settings are all zero is off."""
