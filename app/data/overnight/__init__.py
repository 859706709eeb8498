"""Where the trucks spend the night, and so where each vehicle stands in the morning."""
