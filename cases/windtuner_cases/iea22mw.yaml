# The IEA 22 MW turbine on a fixed base, with blades that twist. Its reference tuning is derived from the
# turbine's data.
format_version: 1
turbine: iea22mw
