"""The routes and pages of hubs, retailers, trucks and products, and what all master data shares of them."""
