"""`tearout doctor`: tests and times each back end, and describes the computer."""
