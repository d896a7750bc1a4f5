"""The `tearout` command. It parses its arguments, calls one function, and prints."""
