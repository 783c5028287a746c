"""From a study and a scenario to weighted demand points."""
