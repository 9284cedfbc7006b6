"""The wind at a site, from a distribution or from measurements, and how it weighs a turbine's runs."""
