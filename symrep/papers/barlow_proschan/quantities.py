"""The paper's quantities, as functions that the hypotheses of each proof define."""

from functools import partial

from symrep.papers.barlow_proschan.notation import named

quantity = partial(named, kind="real")

P = quantity("P", "the chance of n or more failures by t with no plan")
P_A = quantity("P_A", "the chance of n or more removals by t under age replacement")
P_B = quantity("P_B", "the chance of n or more removals by t under block replacement")
P_A_failures = quantity("P_A^*", "the chance of n or more failures by t under age replacement")
P_B_failures = quantity("P_B^*", "the chance of n or more failures by t under block replacement")
E_A = quantity("E_A", "the mean number of removals by t under age replacement")
E_B = quantity("E_B", "the mean number of removals by t under block replacement")
E_A_failures = quantity("E_A^*", "the mean number of failures by t under age replacement")
E_B_failures = quantity("E_B^*", "the mean number of failures by t under block replacement")

R = quantity("R", "when removal number n comes in a run with no plan")
R_A = quantity("R_A", "that under age replacement")
R_B = quantity("R_B", "that under block replacement")

P_hat = quantity("Phat", "the chance of n or more stationary renewals")
B = quantity("B", "the n-th binomial moment of N(t)")
moment = quantity("moment", "the n-th moment of N(t)")
variance = quantity("Var", "the variance of N(t)")
