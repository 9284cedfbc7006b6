"""The command line. Each command wraps one public function, and imports it only when it runs."""
