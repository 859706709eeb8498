"""The routes and pages of suppliers, lanes and safety stocks."""
