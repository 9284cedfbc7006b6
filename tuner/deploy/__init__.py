"""Taking a tuning out of windtuner: as a Bladed-interface library, and through OpenFAST."""
