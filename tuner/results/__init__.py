"""What a command leaves behind: the result file, and the folder around it."""
