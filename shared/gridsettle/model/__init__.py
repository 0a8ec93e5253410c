"""The vocabulary of settlement: amounts, periods, facts, parameters, rules and results."""
