"""Make a stored model into an MLflow model that runs wherever it is sent."""
