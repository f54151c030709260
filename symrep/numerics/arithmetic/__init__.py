"""The kinds of number that programs run in: doubles, doubles with an error, and many digits."""
