"""Small models whose answers are known, written as users write them and run with the defaults."""
