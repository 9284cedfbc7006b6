"""Case files: their blocks of settings, and how they are read and written."""
