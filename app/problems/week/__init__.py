"""Freezing the stored data into the problem of several days."""
