"""Adding, changing, finding and deleting hubs, retailers, trucks, products, suppliers and lanes."""
