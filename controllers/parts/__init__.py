"""Optional parts of the classical controller. A part whose settings are all zero is off, and changes nothing."""
