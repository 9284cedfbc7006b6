"""What a case asks for, in the terms of the evaluator and the search: designs, conditions and criteria."""
