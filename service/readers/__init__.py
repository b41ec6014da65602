"""Reads forecast and attendance files as hubs publish them and as people save them."""
