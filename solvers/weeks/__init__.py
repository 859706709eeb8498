"""Planning several days together: the flows of stock, and the routes that they make possible."""
