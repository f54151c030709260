from symrep.papers.claims import Paper

paper = Paper("toy-paper", author="The symrep tests", title="A toy with 100% of the verdicts & two errors")
