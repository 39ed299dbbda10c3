"""Linear and integer systems on SCIP, checked exactly. No other part imports pyscipopt."""
