"""How good an estimate is: against a reference, beside other filters, and by its residuals."""
