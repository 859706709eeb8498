"""The tables of weeks that are planned."""
