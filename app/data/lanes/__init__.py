"""Suppliers, and the lanes that bring goods to a hub from a supplier or from another hub."""
