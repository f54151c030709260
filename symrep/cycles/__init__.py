"""From a model to a policy: what every policy offers."""
