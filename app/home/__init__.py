"""The first page: the coming days and the form that plans one."""
