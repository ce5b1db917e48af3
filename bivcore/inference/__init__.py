"""A file a method; every method turns a `Problem` into a `Result`."""
