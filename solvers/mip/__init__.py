"""Exact methods: mixed-integer programs, written with PuLP and solved by HiGHS."""
