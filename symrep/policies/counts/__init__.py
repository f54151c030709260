"""The numbers of failures and of removals under each plan of replacement."""
