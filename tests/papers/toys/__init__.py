"""Made-up papers, for testing the ledger."""
