"""The runs of the validation study. `validation.findings` judges them, and `validation.report` shows them."""
