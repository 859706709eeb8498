"""Planning several days together: queueing a week, reading it, and opening its days as plans."""
