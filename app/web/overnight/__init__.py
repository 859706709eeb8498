"""The routes of where trucks spend the night."""
