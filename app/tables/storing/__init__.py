"""From a table that was read to a draft of what storing it would do. One module for each family of tables."""
