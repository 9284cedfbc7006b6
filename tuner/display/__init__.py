"""How results are shown: in the terminal, on the page and in a notebook."""
