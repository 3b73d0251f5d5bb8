"""Writing out in words whatever is not written as it is said."""
