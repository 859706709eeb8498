"""Tables of what supplies the hubs: lanes, suppliers and safety stock."""
