"""The HTTP interface: routes, errors, access and the console."""
