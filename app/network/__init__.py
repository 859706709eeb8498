"""Master data: hubs, retailers and trucks."""
