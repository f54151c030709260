"""The papers' statements as printed, each with the check that decides its verdict."""
