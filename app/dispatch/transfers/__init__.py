"""Booking transfers and orders from suppliers, and recording what becomes of them."""
