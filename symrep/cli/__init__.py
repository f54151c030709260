"""Arguments in; tables, JSON and files out."""
