"""Acting on a week's plan."""
