"""Booked transfers between hubs and orders from suppliers."""
