"""The one printer, beyond single lines: the field's notation, named parts, broken lines and Unicode."""
