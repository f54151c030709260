"""The search for proofs and witnesses. Nothing here is trusted: it can only call the rules of the kernel."""
